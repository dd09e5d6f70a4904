// Under a lock, a listener cleans up after a signal. It cannot run before synchronous work has ended.

import { hasCode } from '../errors.ts';
import { onlyCleansUpAfter } from './lock/exit.ts';
import { afterPoll } from './pause.ts';

/** Runs long work that writes no file, so that Ctrl-C ends the process in the middle of it. */
export async function interruptibly<T>(work: () => T): Promise<T> {
  const { runInNewContext } = await import('node:vm');
  // Node takes the listeners off while the work runs, which would drop a signal that is waiting for them.
  await afterPoll();
  if (!onlyCleansUpAfter('SIGINT')) return work();
  try {
    return runInNewContext('work()', { work }, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (hasCode(error, 'ERR_SCRIPT_EXECUTION_INTERRUPTED')) process.emit('SIGINT', 'SIGINT');
    throw error;
  }
}
