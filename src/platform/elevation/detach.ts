// While sudo runs, it takes part in the terminal's job control: it stops with Ctrl-Z, may leave the terminal raw, and
// may read what is typed. So a helper that was started on a terminal hands over to a copy that has none, and ends.
import { spawn } from 'node:child_process';
import { loaderWords } from './loader.ts';

/** The address to which the copy calls back. */
export interface DetachRequest {
  detach: string;
}

/**
 * Starts the copy, from the `script` or else from the loader that started this process. Resolves only if the copy
 * ends, which tells a parent that has had no call to go on with this process.
 */
export function startDetached(address: string, file: string, script: string | undefined): Promise<object> {
  const [program = '', ...args] = script
    ? [process.execPath, script, file, address]
    : loaderWords(address, process.argv.slice(-3));
  return new Promise((resolve) => {
    const ended = (): void => resolve({});
    spawn(program, args, { detached: true, stdio: 'ignore' }).on('error', ended).on('exit', ended).unref();
  });
}
