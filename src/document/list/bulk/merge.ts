// Merges a list in which thousands of names are in doubt. The names end up with the mappings that the operations of
// `steps.ts` give them, but a line that moves stays where it is, and new names join none of the file's lines.
import type { Changes } from '../../edit/changes.ts';
import type { ListEdit } from '../../edit/operation.ts';
import type { Pieces } from '../../syntax/pieces.ts';
import type { Run } from '../run.ts';
import { entryAt } from '../text.ts';
import { Difference } from './difference.ts';
import { rewriteLines } from './fates.ts';
import { CHANGED, DORMANT, Listed, NONE, ON, PRESENT } from './listed.ts';
import { NewLines } from './new-lines.ts';
import { Suspects } from './suspects.ts';

/** Returns what counts the changes, once the file is finished. */
export function mergeInBulk(run: Run, text: Buffer, list: ListEdit): (after: Pieces) => Changes {
  const { source } = run.draft;
  const listed = new Listed(text, list.impliesTwins);
  const suspects = new Suspects(listed, source, list);
  const lines = new NewLines(run, 3 * text.length);
  const difference = new Difference(source);
  rewriteLines({ run, mode: list.mode, listed, suspects, lines, difference });
  suspects.report(run);
  run.editor.touchedLocalhost ||= listed.named('localhost') !== NONE;

  // The tables go before the new lines come, which take as much memory.
  const missing = missingRows(run, listed, text.length, list);
  listed.release();
  let row = 0;
  for (const cursor = listed.cursor(); missing && cursor.next(); ) {
    const names: string[] = [];
    for (let index = 0; index < cursor.count; index++, row++) {
      if ((missing[row >>> 3] as number) & (1 << (row & 7))) names.push(cursor.name(index));
    }
    if (names.length > 0) lines.add(entryAt(cursor, names));
  }
  const added = lines.finish();
  if (added.length > 0) run.draft.tail.push(run.pack(added));
  return (after) => difference.changes(added, after);
}

/** A bit for each name of the list as it comes, which says whether it needs a new line. `undefined` if none does. */
function missingRows(run: Run, listed: Listed, bytes: number, { mode }: ListEdit): Uint8Array | undefined {
  // A name takes at least two bytes, and may have a twin.
  const bits = new Uint8Array((bytes >>> 3) + 1);
  let [row, found] = [0, false];
  for (const cursor = listed.cursor(); cursor.next(); ) {
    let isDuplicate = true;
    for (let index = 0; index < cursor.count; index++, row++) {
      const name = listed.names.find(cursor, index);
      const mapping = listed.find(name, cursor);
      isDuplicate &&= !listed.nameHas(name, CHANGED);
      if (listed.has(mapping, cursor.enabled ? PRESENT : ON | PRESENT | DORMANT)) continue;
      listed.set(mapping, cursor.enabled ? PRESENT : DORMANT);
      (bits[row >>> 3] as number) |= 1 << (row & 7);
      [isDuplicate, found] = [false, true];
    }
    if (isDuplicate && run.listsSkipped) {
      run.skip({ type: mode === 'merge' && cursor.enabled ? 'set' : 'add', ...entryAt(cursor) }, 'duplicate');
    }
  }
  return found ? bits : undefined;
}
