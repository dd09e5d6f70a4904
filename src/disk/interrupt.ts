// A signal listener cannot run during synchronous work, so ours would make Ctrl-C wait for the end of a long edit.

import { hasCode } from '../errors.ts';
import { afterPoll } from './after-poll.ts';
import { onlyCleansUpAfter } from './lock/exit.ts';

/** Runs long work that writes no file, so that Ctrl-C ends the process in the middle of it. */
export async function interruptibly<T>(work: () => T): Promise<T> {
  const { createContext, Script } = await import('node:vm');
  const [script, context] = [new Script('work()'), createContext({ work })];
  // Node removes the SIGINT listeners while the script runs, which drops a signal that is still pending. So pending
  // signals are delivered here, and nothing slow may come between this line and the run.
  await afterPoll();
  if (!onlyCleansUpAfter('SIGINT')) return work();
  try {
    return script.runInContext(context, { breakOnSigint: true, displayErrors: false });
  } catch (error) {
    if (hasCode(error, 'ERR_SCRIPT_EXECUTION_INTERRUPTED')) {
      process.emit('SIGINT', 'SIGINT');
      // signal-exit may have sent it again, and that should end the process before anybody sees this error.
      await afterPoll();
    }
    throw error;
  }
}
