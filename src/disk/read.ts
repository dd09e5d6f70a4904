import fs from 'node:fs';
import { attempt, HostsError } from '../errors.ts';
import { retryWhileBusy, withDescriptor } from './calls.ts';

const MAX_BYTES = 512 * 1024 * 1024;
const CHUNK = 256 * 1024;
/** Room beyond the expected size, in which a read shows whether the file has grown. */
const MARGIN = 16 * 1024;

// Opening a FIFO that was swapped in would otherwise wait for a writer.
export const READ = fs.constants.O_RDONLY | (fs.constants.O_NONBLOCK ?? 0);

/** A file as it was at one moment. */
export interface Snapshot {
  bytes: Buffer;
  /** `undefined` if there was no file. */
  stats: fs.BigIntStats | undefined;
  takenAt: number;
}

export const NO_FILE: Snapshot = { bytes: Buffer.alloc(0), stats: undefined, takenAt: 0 };

export function assertRegular(path: string, stats: fs.BigIntStats): void {
  if (stats.isFile()) return;
  const kind = stats.isDirectory() ? 'a directory' : 'a device, pipe or socket';
  throw new HostsError('ERR_NOT_A_FILE', `${path} is ${kind}. Give the path of a regular file.`);
}

/** Throws `ERR_NOT_A_FILE`, `ERR_TOO_LARGE` and the system's errors. */
export function readSnapshot(path: string): Promise<Snapshot> {
  return retryWhileBusy(() => readOnce(path));
}

function readOnce(path: string): Snapshot {
  // Opening a device can have side effects, so the type is checked first.
  assertRegular(path, fs.statSync(path, { bigint: true }));
  return withDescriptor(fs.openSync(path, READ), (descriptor) => {
    const takenAt = Date.now();
    const stats = fs.fstatSync(descriptor, { bigint: true });
    assertRegular(path, stats);
    return { bytes: readToEnd(path, descriptor, Number(stats.size)), stats, takenAt };
  });
}

/** Unlike `readFileSync`, this stops at the limit, and includes what is appended during the read. */
function readToEnd(path: string, descriptor: number, size: number): Buffer {
  let buffer = Buffer.alloc(0);
  let length = 0;
  for (let expected = size; ; expected = 2 * length) {
    if (Math.max(size, length) > MAX_BYTES) {
      throw new HostsError('ERR_TOO_LARGE', `${path} is larger than 512 MiB, the limit for a hosts file.`);
    }
    if (length === buffer.length) {
      const larger = Buffer.allocUnsafe(expected + MARGIN);
      buffer.copy(larger);
      buffer = larger;
    }
    const count = fs.readSync(descriptor, buffer, length, buffer.length - length, length);
    if (count === 0) return buffer.subarray(0, length);
    length += count;
  }
}

/** Whether the open file holds exactly these bytes. */
export function holds(descriptor: number, bytes: Buffer): boolean {
  const chunk = Buffer.allocUnsafe(Math.min(CHUNK, bytes.length + 1));
  for (let position = 0; ; ) {
    const count = fs.readSync(descriptor, chunk, 0, chunk.length, position);
    if (count === 0) return position === bytes.length;
    if (!chunk.subarray(0, count).equals(bytes.subarray(position, position + count))) return false;
    position += count;
  }
}

/** Whether nobody has changed or replaced the file since the snapshot. */
export function isCurrent(path: string, { bytes, stats, takenAt }: Snapshot): boolean {
  if (stats && mayHideChange(stats, takenAt)) {
    const same = attempt(() => withDescriptor(fs.openSync(path, READ), (file) => holds(file, bytes)), 'ENOENT');
    if (!same) return false;
  }
  const now = fs.statSync(path, { bigint: true, throwIfNoEntry: false });
  if (!now || !stats) return now === stats;
  const fields = ['ino', 'size', 'mtimeNs', 'ctimeNs'] as const;
  return isSameDevice(now.dev, stats.dev) && fields.every((field) => now[field] === stats[field]);
}

/** On recent Windows, `fstat` gives 32 bits of a volume's number, and the `stat` of libuv 1.49 and 1.50 gives 0 or all 64. */
function isSameDevice(byPath: bigint, byDescriptor: bigint): boolean {
  return byPath === byDescriptor || byPath === 0n || BigInt.asUintN(32, byPath) === byDescriptor;
}

/** Time stamps move in ticks, of up to 2 s on old file systems. A second change in the same tick leaves no trace. */
function mayHideChange({ ctimeNs, ctimeMs }: fs.BigIntStats, takenAt: number): boolean {
  const tick = ctimeNs % 10_000_000n === 0n ? 2000 : 20;
  return takenAt - Number(ctimeMs) <= tick;
}
