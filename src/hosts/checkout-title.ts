// A project's block has its checkout in its title: `hostwright project <directory>`.
import fs from 'node:fs';
import path from 'node:path';
import { sha256 } from '../disk/target.ts';
import { attempt, hasCode } from '../errors.ts';

const PREFIX = 'hostwright project ';
// A title must fit in a comment line.
const MAX_PATH_BYTES = 400;

export function checkoutTitle(directory: string): string {
  const word = directory.replace(/[%#\s\p{Cc}]/gu, encodeURIComponent);
  return PREFIX + (Buffer.byteLength(word) > MAX_PATH_BYTES ? sha256(Buffer.from(word)).slice(0, 16) : word);
}

/** The directory, if this is the title of a project's block. A path that was too long is only a digest. */
export function checkoutOf(title: string | undefined): string | undefined {
  return title?.startsWith(PREFIX) ? attempt(() => decodeURIComponent(title.slice(PREFIX.length))) : undefined;
}

/** Not true of a directory that we may not look at, nor of another system's path, as WSL leaves in Windows' file. */
export function isCheckoutGone(title: string): boolean {
  const directory = checkoutOf(title);
  if (directory === undefined || path.resolve(directory) !== directory) return false;
  try {
    return !fs.statSync(directory).isDirectory();
  } catch (error) {
    return hasCode(error, 'ENOENT', 'ENOTDIR');
  }
}
