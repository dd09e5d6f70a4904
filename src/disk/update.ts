import fs from 'node:fs';
import { attempt, codeOf, HostsError, hasCode, messageOf } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { afterPoll } from './after-poll.ts';
import { retryWhileBusy, syncDirectory } from './calls.ts';
import { commitInPlace, repair } from './commit/in-place.ts';
import { discardRecovery, findRecoveries, readRecovery, tornBeyondRepair } from './commit/recovery.ts';
import { type Change, commitByRename } from './commit/rename.ts';
import { isAppendedTo, isTear } from './commit/tear.ts';
import { lockTarget } from './lock/lock.ts';
import { isCurrent, NO_FILE, readSnapshot, type Snapshot } from './read.ts';
import { assertWritable, openPastReadOnly } from './rights.ts';
import { inspect, type Target } from './target.ts';

const MAX_ROUNDS = 20;

type Method = 'rename' | 'in-place' | 'none';

export interface DiskOptions {
  atomicWrites: boolean;
  lockTimeout: number;
  create: boolean;
  overrideReadOnly?: boolean;
  /** The new content does not build on the old, so a half-written file need not be repaired first. */
  overwrites?: boolean;
}

/** New content for the file. The hooks run under the lock, and only if there is something to write. */
export interface Plan {
  readonly bytes: Buffer;
  /** Runs before the write. */
  prepare?(): void;
  /** Runs after it, whether or not it happened. */
  finish?(written: boolean): void;
}

interface Update<P> {
  plan: P;
  method: Method;
  /** Whether a torn write was undone first. */
  repaired: boolean;
}

/** Lock, read, plan, commit, unlock. It starts again if the lock is lost, or a program that takes no lock changes the file. */
export async function updateFile<P extends Plan>(
  file: string,
  options: DiskOptions,
  makePlan: (before: Snapshot, target: Target) => P | Promise<P>,
): Promise<Update<P>> {
  let repaired = false;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const target = await retryWhileBusy(() => inspect(file, options.create));
    await assertWritable(target, options.overrideReadOnly);
    const lock = await lockTarget(target, options.lockTimeout);
    let opened: number | undefined;
    try {
      if (options.overrideReadOnly) opened = await openPastReadOnly(target);
      const before = await readOrNothing(target.path, options.create);
      if (!needsSameLock(target, before)) continue;
      const isSafe = (): boolean => lock.isHeld() && isCurrent(file, before);
      const recovery = await recover({ target, before, opened, isSafe }, options);
      repaired ||= recovery === 'repaired';
      if (typeof recovery === 'string') continue;

      const plan = await makePlan(before, target);
      const unchanged = plan.bytes === before.bytes || plan.bytes.equals(before.bytes);
      const method = unchanged
        ? 'none'
        : await commit({ target, before, opened, isSafe }, plan, lock.workspace, options);
      if (method === undefined) continue;
      for (const directory of recovery.overridden) await discardRecovery(directory);
      return { plan, method, repaired };
    } catch (error) {
      if (lock.isHeld() || !hasCode(error, 'ENOENT')) throw error;
    } finally {
      if (opened !== undefined) attempt(() => fs.closeSync(opened as number));
      await lock.release();
    }
  }
  const message = `Another program kept changing ${file} during ${MAX_ROUNDS} tries. Stop it, and try again.`;
  throw new HostsError('ERR_CONFLICT', message);
}

export async function readOrNothing(file: string, mayBeMissing: boolean): Promise<Snapshot> {
  try {
    return await readSnapshot(file);
  } catch (error) {
    if (mayBeMissing && hasCode(error, 'ENOENT')) return NO_FILE;
    throw error;
  }
}

/** While we waited for the lock, the file may have been replaced or hard-linked, and then it needs a different lock. */
function needsSameLock({ stats, pinned }: Target, { stats: now }: Snapshot): boolean {
  if (!stats || !now) return stats === now;
  return pinned ? stats.ino === now.ino : now.nlink <= 1n;
}

function mayRename(target: Target, { atomicWrites }: DiskOptions): boolean {
  return atomicWrites && !target.pinned && platform().canRename(target.path);
}

async function commit(
  found: Omit<Change, 'after'>,
  plan: Plan,
  workspace: string | undefined,
  options: DiskOptions,
): Promise<Method | undefined> {
  const { target, before } = found;
  const renames = workspace !== undefined && (!before.stats || mayRename(target, options));
  const change: Change = { ...found, after: plan.bytes };
  let method: Method | undefined;
  let isPrepared = false;
  const prepare = (): void => {
    if (!isPrepared) plan.prepare?.();
    isPrepared = true;
  };
  try {
    const outcome = renames ? await commitByRename(change, workspace, prepare) : 'unfit';
    if (outcome === 'unfit') {
      prepare();
      // A terminal's Ctrl-C also ends `cp`, and that failure must not lead to a write in place.
      await afterPoll();
    }
    if (outcome === 'done') {
      method = 'rename';
      syncRename(target);
    } else if (outcome === 'unfit' && (await commitInPlace(change)) === 'done') method = 'in-place';
    return method;
  } finally {
    plan.finish?.(method !== undefined);
  }
}

function syncRename({ path, directory }: Target): void {
  try {
    syncDirectory(directory);
  } catch (error) {
    const what = `${path} has the new content, but may lose it in a power cut (${messageOf(error)}).`;
    throw new HostsError(codeOf(error) ?? 'EIO', `${what} Check the disk.`, { cause: error });
  }
}

/** Repairs or discards the recovery copies that a killed writer left. After `repaired` or `outdated`, the file must be read again. */
async function recover(
  found: Omit<Change, 'after'>,
  { overwrites }: DiskOptions,
): Promise<'repaired' | 'outdated' | { overridden: string[] }> {
  const { target } = found;
  const { bytes, stats } = found.before;
  const overridden: string[] = [];
  for (const recovery of await retryWhileBusy(() => findRecoveries(target))) {
    const copies = stats && (await readRecovery(target, recovery));
    if (!copies || bytes.equals(copies.before) || isAppendedTo(bytes, copies.before, copies.after)) {
      if (recovery.trusted) await discardRecovery(recovery.path);
      continue;
    }
    if (overwrites) {
      overridden.push(recovery.path);
      continue;
    }
    const onlyTorn = isTear(bytes, copies.before, copies.after);
    if (onlyTorn && recovery.trusted) {
      if (!(await repair({ ...found, after: copies.before }))) return 'outdated';
      await discardRecovery(recovery.path);
      return 'repaired';
    }
    if (onlyTorn || recovery.trusted) throw tornBeyondRepair(target, recovery.path);
  }
  return { overridden };
}
