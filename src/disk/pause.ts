// Ways to wait. `node:timers/promises` takes longer to load than a small file takes to edit.

export function sleep(time: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, time));
}

/** Lets a signal that has come reach its listeners. Two turns of the event loop always hold a poll. */
export function afterPoll(): Promise<void> {
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
}
