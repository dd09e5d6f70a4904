// Ways to make a file-system call that may fail for a harmless reason.
import fs from 'node:fs';
import { join } from 'node:path';
import { attempt, hasCode } from '../errors.ts';
import { now, sleep } from '../platform/clock.ts';
import { platform } from '../platform/current.ts';

const RETRY_FOR = 2000;
/** libuv's UV_FS_O_TEMPORARY, which Node does not name. Windows deletes the file when it is closed, even by a kill. */
const TEMPORARY = 0x40;

export function isDenied(error: unknown): boolean {
  return hasCode(error, 'EACCES', 'EPERM', 'EROFS');
}

export function canWrite(path: string): boolean {
  return attempt(() => fs.accessSync(path, fs.constants.W_OK) ?? true) === true;
}

export function canCreateIn(directory: string): boolean {
  return attempt(() => assertCanCreateIn(directory) ?? true) === true;
}

/** On Windows `access` grants every directory, so only an attempt can tell. */
export function assertCanCreateIn(directory: string): void {
  fs.accessSync(directory, fs.constants.W_OK);
  if (platform().trustsAccess) return;
  const probe = join(directory, `hostwright-${Math.random().toString(36).slice(2)}.probe`);
  const { O_WRONLY, O_CREAT, O_EXCL } = fs.constants;
  fs.closeSync(fs.openSync(probe, O_WRONLY | O_CREAT | O_EXCL | TEMPORARY));
  // Not every file system obeys the flag.
  for (let tries = 0; tries < 3 && fs.existsSync(probe); tries++) attempt(() => fs.unlinkSync(probe));
}

/** Retries for up to 2 s while another program, such as a virus scanner, holds the file. `isLasting` ends that early. */
export async function retryWhileBusy<T>(
  call: () => T | Promise<T>,
  isLasting?: (error: unknown) => boolean,
): Promise<T> {
  const deadline = now() + RETRY_FOR;
  for (let pause = 10; ; pause = Math.min(2 * pause, 200)) {
    try {
      return await call();
    } catch (error) {
      if (!hasCode(error, ...platform().passingErrors) || isLasting?.(error) || now() > deadline) throw error;
    }
    await sleep(pause);
  }
}

/** Runs a clean-up and ignores its failure, which at worst leaves a stray file. */
export function tryCleanUp(call: () => void): Promise<void> {
  return retryWhileBusy(call).catch(() => {});
}

export function withDescriptor<T>(descriptor: number, use: (descriptor: number) => T): T {
  try {
    return use(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

export function openDirectory(path: string): number {
  return fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_DIRECTORY | fs.constants.O_NOFOLLOW);
}

/** Makes a rename or a new file in the directory survive a power cut. */
export function syncDirectory(path: string): void {
  if (!platform().syncsDirectories) return;
  // Some network file systems cannot sync one.
  attempt(() => withDescriptor(fs.openSync(path, 'r'), fs.fsyncSync), 'EACCES', 'EINVAL', 'ENOTSUP', 'EISDIR');
}

/** Writes all the bytes, which one `write` does not promise. */
export function writeFully(descriptor: number, bytes: Buffer, position: number): void {
  for (let done = 0; done < bytes.length; ) {
    done += fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done);
  }
}

/** Writes and syncs a file that must not exist yet, so a planted link is never followed. */
export function writeNewFile(path: string, mode: number, ...parts: Buffer[]): void {
  withDescriptor(fs.openSync(path, 'wx', mode), (descriptor) => {
    let position = 0;
    for (const part of parts) {
      writeFully(descriptor, part, position);
      position += part.length;
    }
    fs.fsyncSync(descriptor);
  });
}
