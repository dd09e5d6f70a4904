// The two builds, and how a command of one is run and checked.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { builtRelease, hasRelease } from '../support/releases.js';
import { sample } from './files.js';
import { hostsFile, outputFile, runNode, scratch } from './measure.js';

/** Each build has a code cache of its own, filled by the same two writes whichever rows run. */
function warmed(name, root) {
  const main = join(root, 'dist/cli/main.cjs');
  const variables = { XDG_CACHE_HOME: join(scratch, `cache of ${name}`) };
  runNode(sample('blocklist', 10), [main, 'add', '10.9.9.9', 'new.test'], variables);
  runNode(sample('with a disabled name', 10), [main, 'on', 'off.test'], variables);
  return { name, main, variables };
}

export function thisBuild() {
  return warmed('this build', fileURLToPath(new URL('../..', import.meta.url)));
}

export async function baselineBuild() {
  if (!hasRelease('1.1.0')) {
    throw new Error('This clone lacks the history of 1.1.0. Fetch it, or name a build in HOSTWRIGHT_BENCH_BASELINE.');
  }
  return warmed('1.1.0', await builtRelease('1.1.0'));
}

/** Runs the command `args` on a copy of `file`. Throws unless it exits with 0 and `isDone` accepts what it left. */
export function runCommand({ name, main, variables }, { file, args, isDone }) {
  try {
    const usage = runNode(file, [main, ...args], variables);
    const [text, printed] = [hostsFile, outputFile].map((path) => readFileSync(path, 'latin1'));
    if (!isDone({ text, printed })) throw new Error('the command did not do its work');
    return usage;
  } catch (error) {
    throw new Error(`${name}: ${error.message}`);
  }
}
