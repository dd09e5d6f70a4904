// Time that goes on under a test runner's fake timers. An update that waited on those would keep its lock for good.
// Fakes may be in place before this module loads, so saving the real functions here would not do.
import fs from 'node:fs';

type WaitAsync = (cell: Int32Array, index: number, value: number, time: number) => { value: Promise<string> | string };

let realDate: DateConstructor | undefined;

/** As `Date.now`. Other processes compare it with their own. */
export function now(): number {
  if (Function.prototype.toString.call(Date.now).startsWith('function now() { [native code]')) return Date.now();
  realDate ??= process.getBuiltinModule('node:vm').runInNewContext('Date') as DateConstructor;
  return realDate.now();
}

/** Only Node's own timers have these keys. If a later Node drops them, the way round the fakes still works. */
function isReal(timer: unknown, key: '_onImmediate' | '_onTimeout'): boolean {
  return key in Object(timer);
}

/** As `setImmediate`. A test that advances its fake timers brings the call forward. */
export function onNextTurn(action: () => void): void {
  let done = false;
  const run = (): void => {
    if (done) return;
    done = true;
    action();
  };
  // Jest's jsdom environment has no `setImmediate`.
  if (!isReal(globalThis.setImmediate?.(run), '_onImmediate')) fs.access(process.execPath, run);
}

/** Resolves after `time` ms. */
export function sleep(time: number, { keepsAlive = true } = {}): Promise<void> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, time);
    if (!isReal(timer, '_onTimeout')) {
      clearTimeout(timer);
      resolve(sleepWithoutTimers(time, keepsAlive));
    } else if (!keepsAlive) timer.unref();
  });
}

async function sleepWithoutTimers(time: number, keepsAlive: boolean): Promise<void> {
  // V8's own wait does not keep the process alive, but a port with a listener does.
  const { port1 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
  if (keepsAlive) port1.on('message', () => {});
  const { waitAsync } = Atomics as unknown as { waitAsync: WaitAsync };
  await waitAsync(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.max(1, time)).value;
  port1.close();
}
