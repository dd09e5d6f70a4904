import fs from 'node:fs';
import { attempt } from '../errors.ts';
import { platform } from './current.ts';

export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => attempt(() => fs.statSync(path, { bigint: true })));
  return a === b || (first !== undefined && first.ino === second?.ino && first.dev === second.dev);
}

/** Whether a resolver reads this file: the system's or, from WSL, that of Windows. */
export function isSystemsFile(file: string): boolean {
  if (isSameFile(file, platform().hostsFile())) return true;
  const windows = platform().windowsHostsFile?.();
  return windows !== undefined && isSameFile(file, windows);
}
