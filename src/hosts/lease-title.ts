// A temporary block has its owner in its title: `hostwright run <owner> <time>.<random>`.

import { now } from '../platform/clock.ts';
import { currentOwner, formatOwner, parseOwner } from '../platform/owner.ts';
import { hasOwnerExited } from '../platform/owner-exit.ts';

const TITLE = /^hostwright run (\S+) (\d{1,15})\.\w+$/;

export function newLeaseTitle(): string {
  return `hostwright run ${formatOwner(currentOwner())} ${now()}.${Math.random().toString(36).slice(2, 8)}`;
}

export function isLeaseTitle(title: string): boolean {
  return TITLE.test(title);
}

/** Whether this is the title of a temporary block in `file` whose owner is gone. */
export async function isAbandoned(title: string, file: string): Promise<boolean> {
  const [, name = '', since] = TITLE.exec(title) ?? [];
  const owner = parseOwner(name);
  return owner !== undefined && hasOwnerExited(owner, Number(since), file);
}
