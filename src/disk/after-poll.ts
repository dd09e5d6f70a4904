import { onNextTurn } from '../platform/clock.ts';

/** Lets a pending signal reach its listeners. Node delivers signals when it polls for I/O, which it does between two turns. */
export async function afterPoll(): Promise<void> {
  await new Promise<void>(onNextTurn);
  await new Promise<void>(onNextTurn);
}
