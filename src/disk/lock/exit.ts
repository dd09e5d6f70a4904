// Cleans up when the process ends, and listens for that only while there is something to clean up.

import { attempt } from '../../errors.ts';
import { afterPoll } from '../pause.ts';

// A name that this system does not know is an event that never comes.
const FATAL: readonly NodeJS.Signals[] = [
  'SIGHUP',
  'SIGINT',
  'SIGQUIT',
  'SIGTERM',
  'SIGBREAK',
  'SIGABRT',
  'SIGALRM',
  'SIGUSR2',
  'SIGXCPU',
  'SIGXFSZ',
];

/** Marks our listener, so that another copy of this package does not take it for the program's own. */
const OURS = Symbol.for('hostwright.cleanUp');

const tasks = new Set<() => void>();

/** Runs `task` if the process ends before the returned function is called. */
export function onExit(task: () => void): () => Promise<void> {
  if (tasks.size === 0) {
    process.on('exit', cleanUp);
    // Going first, we still see a listener that the program added with `once`.
    for (const signal of FATAL) attempt(() => process.prependListener(signal, onSignal));
  }
  tasks.add(task);
  return async () => {
    // Node drops a signal whose listener goes before the event loop has polled.
    await afterPoll();
    if (tasks.delete(task) && tasks.size === 0) stopListening();
  };
}

/** Whether this signal would end the process, but must wait for our listener first. */
export function onlyCleansUpAfter(signal: NodeJS.Signals): boolean {
  return tasks.size > 0 && !isHandled(signal);
}

function isHandled(signal: NodeJS.Signals): boolean {
  return process.listeners(signal).filter((listener) => !(OURS in listener)).length > signalExitListeners();
}

function stopListening(): void {
  process.off('exit', cleanUp);
  for (const signal of FATAL) process.off(signal, onSignal);
}

function cleanUp(): void {
  for (const task of tasks) task();
  tasks.clear();
  stopListening();
}

const onSignal = Object.assign(
  (signal: NodeJS.Signals): void => {
    // The program handles this signal itself, so it may well go on.
    if (isHandled(signal)) return;
    cleanUp();
    if (process.listenerCount(signal) > 0) return;
    // Windows can receive SIGHUP and SIGBREAK, but not send them.
    if (!attempt(() => process.kill(process.pid, signal))) process.kill(process.pid, 'SIGTERM');
  },
  { [OURS]: true },
);

/** The package signal-exit, too, ends the process only if nobody else listens. Versions 3 and 4 count their listeners here. */
function signalExitListeners(): number {
  const counters: ({ count?: number } | undefined)[] = [
    Reflect.get(process, '__signal_exit_emitter__'),
    Reflect.get(globalThis, Symbol.for('signal-exit emitter')),
  ];
  return counters.reduce((sum, counter) => sum + (counter?.count ?? 0), 0);
}
