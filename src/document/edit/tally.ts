// Changes that are counted without comparing the old text with the new.

import type { Line } from '../syntax/line.ts';
import { type Changes, type ChangeType, MAX_LISTED } from './changes.ts';
import type { Edit } from './operation.ts';

export type Tally = Partial<Changes['counts']>;

export function addTally({ counts }: Changes, tally: Tally): void {
  for (const [type, count] of Object.entries(tally)) counts[type as ChangeType] += count;
}

/**
 * A name may stand on thousands of lines, to all of which an operation does the same. If that is the only operation,
 * this gives the test of whether a changed line has been counted into `tally`. The lines must come in file order.
 */
export function tallier(edit: Edit | undefined, tally: Tally): (line: Line) => boolean {
  const type = edit && sameForAll(edit);
  // One more than are listed, since `set` makes a move of the first removal.
  let toCompare = MAX_LISTED + 1;
  return (line) => {
    if (!type || !line.hasOneSlot || line.below || line.gone !== (type === 'removed') || toCompare-- > 0) return false;
    tally[type] = (tally[type] ?? 0) + 1;
    return true;
  };
}

function sameForAll(edit: Edit): ChangeType | undefined {
  if (edit.type === 'edit')
    return edit.changes.name === undefined && edit.changes.comment === undefined ? 'moved' : undefined;
  const names = 'names' in edit ? edit.names : 'match' in edit ? edit.match : undefined;
  if (!Array.isArray(names) || names.length !== 1) return undefined;
  if (edit.type === 'set' || edit.type === 'remove' || edit.type === 'removeHost') return 'removed';
  return edit.type === 'disable' ? 'disabled' : edit.type === 'enable' && !edit.disableOthers ? 'enabled' : undefined;
}
