import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { canCreateIn, withDescriptor } from './calls.ts';
import { assertRegular, READ } from './read.ts';
import { OTHERS_WRITE } from './secure.ts';

const OWNER_WRITES = 0o200;

/** The file to be updated, and the facts that decide how to lock and write it. */
export interface Target {
  /** With every symbolic link resolved. */
  path: string;
  directory: string;
  directoryStats: fs.Stats;
  /** `undefined` if the file is yet to be made. */
  stats: fs.BigIntStats | undefined;
  /** Whether we can make files beside it. */
  directoryWritable: boolean;
  /** It has another name, as a hard link or a mount, that a rename would cut off. */
  pinned: boolean;
  /** Somebody may write it who cannot use our lock beside it, or who reaches it by another name. */
  shared: boolean;
}

export function inspect(given: string, create: boolean): Target {
  // Unlike `realpath`, `stat` obeys the kernel's ban on following strangers' links in directories such as /tmp.
  const stats = fs.statSync(given, { bigint: true, throwIfNoEntry: !create });
  if (stats) assertRegular(given, stats);
  const real = resolveLinks(given);
  const directory = path.dirname(real);
  const directoryStats = fs.statSync(directory);
  const directoryWritable = canCreateIn(directory);
  const pinned = stats !== undefined && (stats.nlink > 1n || !!platform().isMountPoint?.(real));
  const otherWriters = stats !== undefined && hasOtherWriters(stats, directoryStats);
  const shared = pinned || otherWriters || !directoryWritable;
  return { path: real, directory, directoryStats, stats, directoryWritable, pinned, shared };
}

/** Whether somebody may write the file who perhaps cannot write its directory. */
function hasOtherWriters({ mode, uid }: fs.BigIntStats, directory: fs.Stats): boolean {
  const ownerCanLock = uid === 0n || (Number(uid) === directory.uid && (directory.mode & OWNER_WRITES) !== 0);
  return !ownerCanLock || (Number(mode) & OTHERS_WRITE) !== 0;
}

/** Also resolves a link to a file that does not exist yet. */
export function resolveLinks(given: string): string {
  const real = attempt(() => fs.realpathSync.native(given), 'ENOENT');
  if (real !== undefined) return real;
  const directory = fs.realpathSync.native(path.dirname(given));
  const link = attempt(() => fs.readlinkSync(given), 'ENOENT', 'EINVAL');
  return link === undefined ? path.join(directory, path.basename(given)) : resolveLinks(path.resolve(directory, link));
}

/** A key for the file that is the same in every process, whichever path leads to it. */
export function sharedKey({ path: real, stats, pinned }: Target): string {
  if (!pinned || !stats) return sha256(real).slice(0, 16);
  // On Windows, only `fstat` gives the same device in every version of Node.
  const opened = attempt(() => withDescriptor(fs.openSync(real, READ), (file) => fs.fstatSync(file, { bigint: true })));
  return `${(opened ?? stats).dev}-${stats.ino}`;
}

export function sha256(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex');
}
