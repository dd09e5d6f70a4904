// Under a lock, a listener cleans up after a signal. It cannot run before synchronous work has ended.

import { hasCode } from '../errors.ts';
import { onlyCleansUpAfter } from './lock/exit.ts';
import { afterPoll } from './pause.ts';

/** Runs long work that writes no file, so that Ctrl-C ends the process in the middle of it. */
export async function interruptibly<T>(work: () => T): Promise<T> {
  const { createContext, Script } = await import('node:vm');
  const [script, context] = [new Script('work()'), createContext({ work })];
  // Node takes the listeners off while the work runs, which drops a signal that is waiting for them. So nothing that
  // takes time, such as to make the context, may stand between this and the run.
  await afterPoll();
  if (!onlyCleansUpAfter('SIGINT')) return work();
  try {
    return script.runInContext(context, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (hasCode(error, 'ERR_SCRIPT_EXECUTION_INTERRUPTED')) process.emit('SIGINT', 'SIGINT');
    throw error;
  }
}
