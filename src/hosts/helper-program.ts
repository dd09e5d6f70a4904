// Where the helper's code comes from: the installed script, else a copy that the build puts into the library as text.
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import manifest from '../../package.json' with { type: 'json' };
import { isSecure } from '../disk/secure.ts';
import { attempt, HostsError } from '../errors.ts';
import type { Program } from '../platform/elevation/start.ts';
import { embeddingApplication, isNode } from '../platform/runtime.ts';

declare const __webpack_require__: unknown;

/** Throws `ERR_SUDO` where `process.execPath` is an application, all of which would start again as root. */
export function helperProgram(): Program {
  const where = embeddingApplication();
  if (where) {
    throw new HostsError('ERR_SUDO', `The option sudo does not work in ${where}. Run the hostwright command instead.`);
  }
  // Bun and Deno find a script's dependencies by rules of their own, which may include downloading them.
  const script = isNode() ? installedScript() : undefined;
  return { script, source: async () => (await import('./helper-source.ts')).source };
}

/** No `require.resolve`, which bundlers rewrite. */
function installedScript(): string | undefined {
  // webpack fixes this at the place of the build, and esbuild leaves it empty in CommonJS.
  const own = typeof __webpack_require__ === 'function' ? undefined : attempt(() => fileURLToPath(import.meta.url));
  const start = own ?? attempt(() => fs.realpathSync(process.argv[1] ?? ''));
  if (start === undefined) return undefined;
  for (let directory = path.dirname(start); ; directory = path.dirname(directory)) {
    const ours = own && path.basename(directory) === 'dist' && scriptIn(path.dirname(directory));
    if (ours) return ours;
    // A bundled program does not load this package itself, so another user could have planted it. Its path must be secure.
    const beside = scriptIn(path.join(directory, 'node_modules', manifest.name));
    if (beside && isSecure(beside)) return beside;
    if (directory === path.dirname(directory)) return undefined;
  }
}

/** Another version may speak another protocol. */
function scriptIn(directory: string): string | undefined {
  return attempt(() => {
    const { name, version } = JSON.parse(fs.readFileSync(path.join(directory, 'package.json'), 'utf8'));
    if (name !== manifest.name || version !== manifest.version) return undefined;
    return fs.realpathSync(path.join(directory, 'dist', 'elevated.js'));
  });
}
