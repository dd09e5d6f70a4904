import { attempt, cannot, HostsError } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { READ_ONLY_MOUNT } from '../platform/mounts.ts';
import { resolveLinks } from './target.ts';

const FULL = 'the disk is full or over its quota. Free some space, and try again. The file is unchanged';
const ADVICE = {
  ENOENT: 'no such file or directory. Check the path',
  EACCES: 'permission denied. Check its mode and owner',
  EBUSY: 'another program holds it open. Close that program, and try again',
  EROFS: READ_ONLY_MOUNT,
  ENOSPC: FULL,
  EDQUOT: FULL,
};

/** Turns a system error into one that says what to do. `own` holds the caller's advice by error code, such as a flag to use. */
export function explain(
  error: unknown,
  action: 'read' | 'write',
  file: string,
  own?: Record<string, string>,
): HostsError {
  if (error instanceof HostsError) return error;
  const why = action === 'write' && platform().whyDenied?.(attempt(() => resolveLinks(file)) ?? file);
  const denied = why ? { EACCES: why, EPERM: why } : {};
  return cannot(`${action} ${file}`, error, { ...ADVICE, EPERM: platform().advice.notPermitted, ...own, ...denied });
}
