import { setImmediate } from 'node:timers/promises';

/** Lets a pending signal reach its listeners. Node delivers signals when it polls for I/O, which it does between two immediates. */
export async function afterPoll(): Promise<void> {
  await setImmediate();
  await setImmediate();
}
