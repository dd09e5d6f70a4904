// Builds dist/, unless it is what the sources already give. So `npm ci && npm test` builds once.
//
// An install from a git URL has only `prepare` to build it. But npm warns about that script in a tarball, although it
// never runs it there. So `prepack` takes it out of package.json, and `postpack` puts it back.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const SOURCES = ['src', 'package.json', 'package-lock.json', 'tsconfig.json', 'tsdown.config.js'];
const STAMP = 'node_modules/.cache/hostwright-built';

function filesOf(path) {
  if (!existsSync(path)) return [];
  return statSync(path).isFile() ? [path] : readdirSync(path).flatMap((name) => filesOf(join(path, name)));
}

function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesOf).sort()) hash.update(`${file}\0`).update(readFileSync(file));
  return hash.digest('hex');
}

const sources = digestOf(SOURCES);
const stamp = () => `${sources} ${digestOf(['dist'])}`;
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== stamp()) {
  execSync('npm run build', { stdio: 'inherit' });
  mkdirSync(dirname(STAMP), { recursive: true });
  writeFileSync(STAMP, stamp());
}
