// What lies inside a lock directory.
//
// proper-lockfile takes over a stale lock by removing it and making it again, so a slow waiter can remove the lock
// that a fast one has just made. Here the holder keeps a claim, a directory named after itself, inside the lock.
// A lock with a claim cannot be removed, and a waiter evicts only the very claim that it found dead.
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../errors.ts';
import { now } from '../../platform/clock.ts';
import { currentOwner, formatOwner, livenessOf, type Owner, parseOwner } from '../../platform/owner.ts';
import { openDirectory, withDescriptor } from '../calls.ts';
import { isSticky } from '../secure.ts';

/** How long a lock lasts without being refreshed, when we cannot tell whether its holder is running. */
export const STALE_AFTER = 8500;

/** Every file that a holder makes in its claim has a name that starts with this. */
export const STAGED = 'staged';

export function newClaimPath(lock: string): string {
  return path.join(lock, `${formatOwner(currentOwner())}.${Math.random().toString(36).slice(2)}`);
}

/** Makes the lock and the claim. Says whether the lock is now ours. */
export function tryLock(lock: string, claim: string): boolean {
  if (!attempt(() => fs.mkdirSync(lock, 0o755) ?? true, 'EEXIST')) return false;
  try {
    if (attempt(() => addClaim(lock, claim), 'ENOENT', 'EACCES')) return true;
  } catch (error) {
    tryRemoveClaim(lock, claim);
    throw error;
  }
  tryRemoveClaim(lock, claim);
  return false;
}

function addClaim(lock: string, claim: string): boolean {
  const me = process.geteuid?.();
  const parent = fs.statSync(path.dirname(lock));
  if (me !== undefined && isSticky(parent) && fs.lstatSync(lock).uid !== me) return false;
  fs.mkdirSync(claim, 0o700);
  // Other writers of the directory must be able to remove our lock if we die. Root's claim stays private, as root writes in it.
  if (me !== undefined && !isSticky(parent) && (parent.mode & 0o022 || parent.uid !== me)) {
    for (const directory of me === 0 ? [lock] : [lock, claim]) attempt(() => copyOwnerAndMode(directory, parent));
  }
  return fs.readdirSync(lock).length === 1;
}

function copyOwnerAndMode(directory: string, parent: fs.Stats): void {
  withDescriptor(openDirectory(directory), (descriptor) => {
    // Somebody may have swapped in a directory of ours that holds other things.
    const fresh = fs.fstatSync(descriptor);
    if (now() - fresh.birthtimeMs > STALE_AFTER) return;
    fs.fchownSync(descriptor, fresh.uid === 0 ? parent.uid : fresh.uid, parent.gid);
    fs.fchmodSync(descriptor, 0o700 | (parent.mode & 0o2077));
  });
}

/** Removes a claim with what it holds, and then the lock unless another claim is in it. */
export function removeClaim(lock: string, claim: string): void {
  if (attempt(() => fs.lstatSync(claim), 'ENOENT', 'ENOTDIR')?.isDirectory()) {
    // An empty claim can be removed even if it cannot be read.
    for (const name of attempt(() => fs.readdirSync(claim)) ?? []) {
      if (name.startsWith(STAGED)) attempt(() => fs.unlinkSync(path.join(claim, name)), 'ENOENT');
    }
    attempt(() => fs.rmdirSync(claim), 'ENOENT');
  }
  attempt(() => fs.rmdirSync(lock), 'ENOENT', 'ENOTEMPTY', 'EEXIST');
}

/** As `removeClaim`, but ignores a failure. */
export function tryRemoveClaim(lock: string, claim: string): void {
  attempt(() => removeClaim(lock, claim));
}

export function holdersOf(lock: string): { claim: string; owner: Owner }[] {
  if (!attempt(() => fs.lstatSync(lock))?.isDirectory()) return [];
  return (attempt(() => fs.readdirSync(lock)) ?? []).flatMap((name) => {
    const owner = parseOwner(name.split('.')[0] as string);
    return owner ? [{ claim: path.join(lock, name), owner }] : [];
  });
}

/** Removes the claim and the lock of a dead holder. Returns whether it removed anything. */
export function evictDead(lock: string): boolean {
  let evicted = false;
  for (const { claim, owner } of holdersOf(lock)) {
    if (!isAbandonedBy(owner, lock)) continue;
    tryRemoveClaim(lock, claim);
    evicted ||= !fs.existsSync(claim);
  }
  // A lock with no claim is another program's, or its holder died while taking or releasing it.
  return evicted || (isStale(lock) && attempt(() => fs.rmdirSync(lock) ?? true) === true);
}

export function isAbandonedBy(owner: Owner, lock: string): boolean {
  const liveness = livenessOf(owner);
  return liveness === 'dead' || (liveness === 'unknown' && isStale(lock));
}

export function isStale(lock: string): boolean {
  const stats = attempt(() => fs.lstatSync(lock));
  // A time in the future means that the clock was set back.
  return stats !== undefined && Math.abs(now() - stats.mtimeMs) > STALE_AFTER;
}
