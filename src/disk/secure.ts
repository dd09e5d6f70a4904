// Who can change what a path leads to.
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../errors.ts';

const STICKY = 0o1000;
export const OTHERS_WRITE = 0o022;

export function isSticky({ mode }: fs.Stats): boolean {
  return (mode & STICKY) !== 0;
}

/** Whether anybody but root and us can replace what is in the directory. */
export function othersControl(stats: fs.Stats): boolean {
  const me = process.geteuid?.();
  if (me === undefined) return false;
  return (stats.uid !== 0 && stats.uid !== me) || ((stats.mode & OTHERS_WRITE) !== 0 && !isSticky(stats));
}

/** Whether only root and we can decide what the path leads to. */
export function isSecure(directory: string): boolean {
  const chain = chainOf(directory);
  if (chain.some(isInsecure)) return false;
  if (path.isAbsolute(directory) && !chain.some((stats) => stats.isSymbolicLink())) return true;
  const real = attempt(() => fs.realpathSync.native(directory));
  return real === undefined || !chainOf(real).some(isInsecure);
}

function isInsecure(stats: fs.Stats): boolean {
  return stats.isSymbolicLink() ? stats.uid !== 0 : othersControl(stats);
}

/** The parts of a path that exist. */
function chainOf(directory: string): fs.Stats[] {
  const parent = path.dirname(directory);
  const stats = attempt(() => fs.lstatSync(directory, { throwIfNoEntry: false }));
  return (parent === directory ? [] : chainOf(parent)).concat(stats ?? []);
}
