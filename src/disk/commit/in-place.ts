import fs from 'node:fs';
import { attempt, HostsError, hasCode, messageOf } from '../../errors.ts';
import { retryWhileBusy, writeFully } from '../calls.ts';
import { holds } from '../read.ts';
import type { Target } from '../target.ts';
import { discardRecovery, saveRecovery, tornBeyondRepair } from './recovery.ts';
import type { Change } from './rename.ts';
import { isAppendedTo, isTear } from './tear.ts';

const PAGE = 4096;

export async function commitInPlace(change: Change): Promise<'done' | 'outdated'> {
  const { target, before, after, isSafe } = change;
  const descriptor = await retryWhileBusy(() => openSame(change));
  if (descriptor === undefined) return 'outdated';
  try {
    const recovery = await saveRecovery(target, before, after);
    let torn = false;
    try {
      return await retryWhileBusy(() => (isSafe() ? writeOrRollBack(change, descriptor, recovery) : 'outdated'));
    } catch (error) {
      torn = hasCode(error, 'ERR_TORN_WRITE');
      throw error;
    } finally {
      if (!torn) await discardRecovery(recovery);
    }
  } finally {
    if (descriptor !== change.opened) fs.closeSync(descriptor);
  }
}

/** Nothing in here is awaited, so neither a signal handler nor `process.exit` can tear the write. */
function writeOrRollBack(
  { target, before: { bytes: before }, after }: Change,
  descriptor: number,
  recovery: string,
): 'done' {
  try {
    overwrite(descriptor, before, after);
    if (holds(descriptor, after)) return 'done';
    // The disk lost some of it, or a program that takes no lock wrote too.
    const found = Buffer.alloc(fs.fstatSync(descriptor).size);
    fs.readSync(descriptor, found, 0, found.length, 0);
    if (isAppendedTo(found, before, after)) return 'done';
    throw isTear(found, before, after) ? notKept(target) : tornBeyondRepair(target, recovery);
  } catch (error) {
    if (hasCode(error, 'ERR_TORN_WRITE') || attempt(() => rollBack(descriptor, before, after))) throw error;
    const what = `Writing ${target.path} failed halfway (${messageOf(error)}) and could not be undone.`;
    const next = `The next update repairs it. Its earlier content is in ${recovery}.`;
    throw new HostsError('ERR_TORN_WRITE', `${what} ${next}`, { cause: error });
  }
}

function notKept({ path }: Target): HostsError {
  return new HostsError('EIO', `Cannot write ${path}: it did not keep what was written. Check the disk.`);
}

/** Puts back the content from before a torn write. Says whether the file was still as it was read. */
export async function repair(change: Change): Promise<boolean> {
  const descriptor = await retryWhileBusy(() => openSame(change));
  if (descriptor === undefined) return false;
  try {
    if (!change.isSafe()) return false;
    overwrite(descriptor, change.before.bytes, change.after);
    if (!holds(descriptor, change.after)) throw notKept(change.target);
    return true;
  } finally {
    if (descriptor !== change.opened) fs.closeSync(descriptor);
  }
}

function openSame({ target, before: { stats }, opened }: Change): number | undefined {
  const descriptor = opened ?? attempt(() => fs.openSync(target.path, 'r+'), 'ENOENT');
  if (descriptor === undefined) return undefined;
  let same = false;
  try {
    const now = fs.fstatSync(descriptor, { bigint: true });
    same = now.dev === stats?.dev && now.ino === stats.ino;
    return same ? descriptor : undefined;
  } finally {
    if (!same && descriptor !== opened) fs.closeSync(descriptor);
  }
}

/** Grows the file first, so that a full disk shows before any old byte is gone, and shrinks it last. */
function overwrite(descriptor: number, old: Buffer, fresh: Buffer): void {
  const common = Math.min(old.length, fresh.length);
  const same = equalPages(old, fresh, common);
  writeFully(descriptor, fresh.subarray(common), common);
  writeFully(descriptor, fresh.subarray(same, common), same);
  if (fresh.length < old.length) fs.ftruncateSync(descriptor, fresh.length);
  fs.fsyncSync(descriptor);
}

function equalPages(a: Buffer, b: Buffer, length: number): number {
  let at = 0;
  while (at < length && a.compare(b, at, Math.min(at + PAGE, length), at, Math.min(at + PAGE, length)) === 0)
    at += PAGE;
  return Math.min(at, length);
}

function rollBack(descriptor: number, before: Buffer, after: Buffer): boolean {
  if (fs.fstatSync(descriptor).size > before.length) fs.ftruncateSync(descriptor, before.length);
  if (!holds(descriptor, before)) {
    const same = equalPages(before, after, Math.min(before.length, after.length));
    writeFully(descriptor, before.subarray(same), same);
  }
  fs.fsyncSync(descriptor);
  return holds(descriptor, before);
}
