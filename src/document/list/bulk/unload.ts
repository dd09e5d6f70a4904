// Takes a list out of the file, as the operations of `steps.ts` would.
import { MAX_LISTED } from '../../edit/changes.ts';
import type { ListEdit } from '../../edit/operation.ts';
import { MAX_JUDGED } from '../../edit/wishes.ts';
import { type Cursor, cursorAt } from '../../syntax/cursor.ts';
import { nameKey } from '../../syntax/name.ts';
import { isInScope } from '../listing.ts';
import type { Run } from '../run.ts';
import { isUnloaded, unloadStep } from '../steps.ts';
import { isStockAt } from '../stock.ts';
import { entryAt } from '../text.ts';
import { Listed, MET, NONE, OUTSIDE, PRESENT, READABLE, SUSPECT } from './listed.ts';
import { Rewrite } from './rewrite.ts';

export function unloadList(run: Run, text: Buffer, list: ListEdit): void {
  const listed = new Listed(text, list.impliesTwins);
  /** The mapping of a name on a line of either text, if that is to go. */
  const mappingAt = (cursor: Cursor, index: number): number => {
    const mapping = listed.find(listed.names.find(cursor, index), cursor);
    return mapping === NONE || !isStockAt(cursor, index) || isUnloaded(cursor.ip, cursor.name(index), list)
      ? mapping
      : NONE;
  };
  const { draft } = run;
  const rewrite = new Rewrite(run);
  const going: number[] = [];
  let [found, removed, counted, isOutside] = [0, 0, 0, false];
  for (const cursor = draft.source.cursor(); cursor.next(); ) {
    const inScope = isInScope(draft, cursor.start);
    let count = 0;
    for (let index = 0; index < cursor.count; index++) {
      const mapping = mappingAt(cursor, index);
      if (mapping === NONE) continue;
      if (inScope && !listed.has(mapping, PRESENT)) found++;
      listed.set(mapping, inScope ? PRESENT : cursor.enabled ? OUTSIDE | READABLE : OUTSIDE);
      if (inScope) going[count++] = index;
      else isOutside = true;
    }
    if (count === 0) continue;
    const rest =
      count === cursor.count
        ? ''
        : rewrite.textAfter(cursor, (line) => {
            for (const index of going.slice(0, count)) line.remove(nameKey(cursor.name(index)));
          });
    // The first changes are reported by name, which takes the draft.
    if (!rewrite.put(cursor, rest, cursor.end, removed < MAX_LISTED)) counted += count;
    removed += count;
  }
  rewrite.finish();
  run.editor.tallies.push({ removed: counted });
  run.editor.touchedLocalhost ||= list.force;
  if (isOutside || found < listed.size) explain(run, listed, list, mappingAt, isOutside);
  listed.release();
}

/** Lists the entries that were not there, and warns of the names that a line outside the block still has. */
function explain(
  run: Run,
  listed: Listed,
  list: ListEdit,
  mappingAt: (cursor: Cursor, index: number) => number,
  isOutside: boolean,
): void {
  let suspects = 0;
  for (const cursor = listed.cursor(); (isOutside || run.listsSkipped) && cursor.next(); ) {
    const mappings = Array.from({ length: cursor.count }, (_, index) => mappingAt(cursor, index));
    const anyHas = (facts: number): boolean => mappings.some((mapping) => listed.has(mapping, facts));
    if (!anyHas(PRESENT) && run.listsSkipped)
      run.skip(unloadStep(entryAt(cursor), list), anyHas(OUTSIDE) ? 'outside-block' : 'not-found');
    // As an operation, an entry that finds nothing left to take out gives no warning.
    if (!mappings.some((mapping) => listed.has(mapping, PRESENT) && !listed.has(mapping, MET))) continue;
    for (const [index, mapping] of mappings.entries()) {
      if (mapping === NONE) continue;
      listed.set(mapping, MET);
      if (!listed.has(mapping, READABLE)) continue;
      const name = listed.names.find(cursor, index);
      const own = cursorAt(`${cursor.ip} ${cursor.name(index)}`);
      const key = nameKey(own.name(0));
      if (!listed.nameHas(name, SUSPECT)) suspects++;
      listed.setName(name, SUSPECT);
      if (suspects <= MAX_JUDGED || run.editor.wishes.unwanted.has(key)) run.editor.wishes.regret(key, own);
    }
  }
  run.editor.wishes.unjudged = Math.max(0, suspects - MAX_JUDGED);
}
