import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../errors.ts';
import { OTHERS_WRITE } from './secure.ts';

const MAX_LINKS = 40;

/**
 * Whether root alone decides what a path from `/` leads to, and what that holds. Unlike `isSecure`, it does not count
 * on the present user, and it holds for a path that does not exist yet, which anybody could make in /tmp.
 */
export function isRootOnly(file: string): boolean {
  const parts = file.split('/');
  let links = 0;
  for (let at = '/', part: string | undefined = ''; part !== undefined; part = parts.shift()) {
    const next = path.join(at, part);
    const stats = attempt(() => fs.lstatSync(next), 'ENOENT', 'ENOTDIR', 'EACCES');
    // Only root can make it, or see it, since all above it is root's.
    if (!stats) return true;
    if (stats.uid !== 0) return false;
    if (stats.isSymbolicLink()) {
      const target = fs.readlinkSync(next);
      if (++links > MAX_LINKS) return false;
      if (path.isAbsolute(target)) at = '/';
      parts.unshift(...target.split('/'));
    } else if (stats.mode & OTHERS_WRITE) return false;
    else at = next;
  }
  return true;
}
