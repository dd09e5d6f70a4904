// What runs this code: Node, Bun, Deno, or an application that has one of them built in.
import os from 'node:os';

declare const Bun: { main: string } | undefined;
declare const Deno: { build: { standalone?: boolean } } | undefined;

export function isNode(): boolean {
  return !process.versions.bun && !process.versions.deno;
}

/** What `process.execPath` is, if it would start a whole application instead of running the code that it is given. */
export function embeddingApplication(): string | undefined {
  if (process.versions.electron) return 'Electron';
  return isSingleExecutable() ? 'a single executable' : undefined;
}

function isSingleExecutable(): boolean {
  // A compiled program's files lie in a directory that exists only inside it.
  if (typeof Bun !== 'undefined') return /^(\/\$bunfs|B:[\\/]~BUN)[\\/]/.test(Bun.main);
  if (typeof Deno !== 'undefined') return Deno.build.standalone === true;
  const sea = process.getBuiltinModule?.('node:sea') as { isSea(): boolean } | undefined;
  return 'pkg' in process || sea?.isSea() === true;
}

/**
 * The command that runs CommonJS code in a new process of this runtime. Further words are the last of its
 * `process.argv`. Bun and Deno would otherwise obey files in the working directory, even as root.
 */
export function evalWords(code: string): string[] {
  if (process.versions.deno) return [process.execPath, 'eval', '--no-config', '--no-lock', '--ext=cjs', code];
  const flags = process.versions.bun ? ['--no-env-file', '--no-install', `--config=${os.devNull}`] : [];
  return [process.execPath, ...flags, '-e', code];
}
