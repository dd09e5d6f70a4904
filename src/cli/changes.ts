// What an update did, in words.
import type { Change, Changes, ChangeType } from '../document/changes/changes.ts';
import { quote } from '../errors.ts';

const WORDS: Record<ChangeType, (names: string, change: Change) => string> = {
  added: (names, { ip, enabled }) => `Added ${names} -> ${ip}${enabled ? '' : ' (off)'}`,
  removed: (names, { ip, enabled }) => `Removed ${names} from ${ip}${enabled ? '' : ' (off)'}`,
  moved: (names, { ip, from, enabled }) => `Moved ${names}: ${from} -> ${ip}${enabled ? '' : ' (off)'}`,
  enabled: (names, { ip }) => `Enabled ${names} -> ${ip}`,
  disabled: (names, { ip }) => `Disabled ${names} -> ${ip}`,
  commented: (names, { from, comment = '' }) => `Changed the comment of ${names}: ${quote(from)} -> ${quote(comment)}`,
};

/** A line for each group of names that went the same way. `except` is a type that the caller has already summed up. */
export function describeChanges({ counts, first }: Changes, except?: ChangeType): string[] {
  const groups = new Map<string, { change: Change; names: Set<string> }>();
  const unlisted = { ...counts };
  for (const change of first) {
    unlisted[change.type]--;
    if (change.type === except) continue;
    const key = WORDS[change.type]('', change);
    if (!groups.get(key)?.names.add(change.name)) groups.set(key, { change, names: new Set([change.name]) });
  }
  const lines = Array.from(groups.values(), ({ change, names }) => WORDS[change.type]([...names].join(' '), change));
  const more = countChanges({ ...unlisted, ...(except && { [except]: 0 }) }, ' more');
  return more ? [...lines, `… and ${more}`] : lines;
}

/** Such as "2 added, 1 moved". */
export function countChanges(counts: Changes['counts'], more = ''): string {
  return Object.entries(counts)
    .flatMap(([type, count]) => (count > 0 ? `${count}${more} ${type}` : []))
    .join(', ');
}
