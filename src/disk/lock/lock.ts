import fs from 'node:fs';
import path from 'node:path';
import { attempt, HostsError, hasCode } from '../../errors.ts';
import { now, sleep } from '../../platform/clock.ts';
import { platform } from '../../platform/current.ts';
import { canCreateIn, isDenied, retryWhileBusy } from '../calls.ts';
import { lockFile } from '../libraries.ts';
import { sharedKey, type Target } from '../target.ts';
import { evictDead, holdersOf, newClaimPath, removeClaim, STALE_AFTER, tryLock, tryRemoveClaim } from './claim.ts';
import { onExit } from './exit.ts';

/** How often the holder refreshes the lock's modification time. */
const REFRESH_EVERY = 2000;

export interface Lock {
  /** A private directory beside the file, which vanishes when the lock is lost. */
  workspace: string | undefined;
  isHeld(): boolean;
  release(): Promise<void>;
}

interface Held {
  claim: string;
  release(): Promise<void>;
}

/** Takes `<file>.lock`, and before it a lock in /tmp if the file has writers who cannot use that one. */
export async function lockTarget(target: Target, timeout: number): Promise<Lock> {
  const deadline = now() + timeout;
  const held: Held[] = [];
  const release = async (): Promise<void> => {
    for (const lock of held.toReversed()) await lock.release();
  };
  let workspace: string | undefined;
  try {
    const common = target.shared ? platform().commonDirectories('lock').find(canCreateIn) : undefined;
    if (common) held.push(await acquire(lockIn(common, target), deadline));
    if (target.directoryWritable || !common || platform().overridesModes?.()) {
      const beside = await acquire(lockBeside(target), deadline).catch((error: unknown) => {
        if (!common || !isDenied(error)) throw error;
      });
      if (beside) held.push(beside);
      workspace = beside?.claim;
    }
  } catch (error) {
    await release();
    throw error;
  }
  return { workspace, release, isHeld: () => held.every(({ claim }) => fs.existsSync(claim)) };
}

function lockBeside(target: Target): string {
  return `${target.path}.lock`;
}

function lockIn(common: string, target: Target): string {
  return path.join(common, `hostwright-${sharedKey(target)}.lock`);
}

/** Every place where some writer of the file may have made a lock. */
export function possibleLocks(target: Target): string[] {
  const common = platform().commonDirectories('lock');
  return [lockBeside(target), ...common.map((directory) => lockIn(directory, target))];
}

async function acquire(lock: string, deadline: number): Promise<Held> {
  for (let pause = 2; ; pause = Math.min(2 * pause, 50)) {
    const held = fs.existsSync(lock) ? undefined : await tryAcquire(lock);
    if (held) return held;
    if (evictDead(lock)) continue;
    if (now() >= deadline) throw timedOut(lock);
    await sleep(Math.min(pause * (0.5 + Math.random()), deadline - now()));
  }
}

/** One try. proper-lockfile's own retry loop would also wait out a denied permission. */
async function tryAcquire(lock: string): Promise<Held | undefined> {
  const claim = newClaimPath(lock);
  let ours = true;
  const cancelCleanUp = onExit(() => ours && tryRemoveClaim(lock, claim));
  const stopGuarding = (): Promise<void> => {
    ours = false;
    return cancelCleanUp();
  };
  try {
    const unlock = await lockFile(claim, {
      lockfilePath: lock,
      realpath: false,
      stale: STALE_AFTER,
      update: REFRESH_EVERY,
      fs: fsWithClaim(lock, claim),
      // The claim alone says whether the lock is held, and it is checked before each commit.
      onCompromised: () => {},
    });
    return {
      claim,
      release: () =>
        unlock()
          .catch(() => releaseWithRetry(lock, claim))
          .then(stopGuarding),
    };
  } catch (error) {
    if (!hasCode(error, 'ELOCKED')) tryRemoveClaim(lock, claim);
    await stopGuarding();
    if (hasCode(error, 'ELOCKED')) return undefined;
    throw error;
  }
}

type Done = (error: unknown, stats?: { mtime: Date }) => void;

/** The file system as proper-lockfile sees it: making and removing the lock makes and removes our claim too. */
function fsWithClaim(lock: string, claim: string): object {
  // `stat` reports the time that we last set. The real one also changes when a waiter tries to add its claim, and
  // proper-lockfile would then stop refreshing the lock. A waiter is told the present time, so that proper-lockfile never
  // takes a lock over. `evictDead` does that.
  let mtime: Date | undefined;
  return {
    mkdir: (_: string, done: Done) => {
      retryWhileBusy(() => tryLock(lock, claim)).then((won) => done(won ? null : { code: 'EEXIST' }), done);
    },
    rmdir: (_: string, done: Done) => void releaseWithRetry(lock, claim).then(done),
    rmdirSync: () => tryRemoveClaim(lock, claim),
    stat: (_: string, done: Done) => done(null, { mtime: mtime ?? new Date() }),
    utimes: (_: string, _accessed: Date, modified: Date, done: Done) => {
      mtime = modified;
      // proper-lockfile's time may be a test's fake one, by which others would take the lock for stale.
      const seconds = now() / 1000;
      if (fs.existsSync(claim)) attempt(() => fs.lutimesSync(lock, seconds, seconds));
      done(null);
    },
  };
}

/** Never rejects. Nobody else removes the lock of a running process, so after a failure it retries in the background. */
async function releaseWithRetry(lock: string, claim: string, pause = 50): Promise<void> {
  await retryWhileBusy(() => removeClaim(lock, claim)).catch(() => {
    if (pause < 60_000) void sleep(pause, { keepsAlive: false }).then(() => releaseWithRetry(lock, claim, 2 * pause));
  });
}

function timedOut(lock: string): HostsError {
  const [holder] = holdersOf(lock);
  const who = holder ? `Process ${holder.owner.pid}` : 'Another program';
  return new HostsError(
    'ERR_LOCK_TIMEOUT',
    `Timed out waiting for the lock ${lock}. ${who} holds it. Try again, or remove the lock if its holder is gone.`,
  );
}
