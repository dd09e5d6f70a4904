// Takes a list out of the file. A run of lines that all go is first cut down to its ends. The ordinary operations
// then see a small file with the same blocks, and decide what becomes of those.
import { MAX_LISTED } from '../edit/changes.ts';
import type { Draft } from '../edit/draft.ts';
import type { ListEdit } from '../edit/operation.ts';
import { Cursor } from '../syntax/cursor.ts';
import { isInScope, type Listing, MARKED, SEEN } from './listing.ts';
import type { Run } from './run.ts';
import { unloadStep } from './steps.ts';
import { hasStockName } from './stock.ts';
import { entryAt, Writer } from './text.ts';

/** The file without the inner lines of each run, and how many names those had. Marks the names that are left. */
export function thin(draft: Draft, listing: Listing): { bytes: Buffer; removed: number } {
  const { source } = draft;
  if (draft.layout.scope === 'block') markOutside(draft, listing);
  // The warning about a heading counts its lines.
  const mayCut = !source.utf16 && !draft.heading;
  const kept = new Writer(source.end);
  kept.copy(source.bytes, 0, source.start);
  let [going, removed] = [0, 0];
  let inRun = false;
  /** The last line so far of a run. */
  let [heldStart, heldEnd, heldNames] = [0, 0, 0];
  const release = (): void => {
    if (heldNames > 0) kept.copy(source.bytes, heldStart, heldEnd);
    heldNames = 0;
  };
  for (const cursor = source.cursor(); cursor.next(); ) {
    const goes = mayCut && isInScope(draft, cursor.start) && goesWhole(cursor, listing);
    // The first changes are reported by name.
    if (goes && ++going > MAX_LISTED && inRun) {
      removed += heldNames;
      heldStart = cursor.start;
      heldEnd = cursor.end;
      heldNames = cursor.count;
    } else {
      release();
      kept.copy(source.bytes, cursor.start, cursor.end);
    }
    inRun = goes;
  }
  release();
  const bytes = kept.bytes();
  for (const left = new Cursor(bytes, source.start, bytes.length, source.newline); left.next(); ) mark(left, listing);
  return { bytes: removed === 0 ? source.original : bytes, removed };
}

export function unloadMarked(run: Run, listing: Listing, list: ListEdit): void {
  for (const cursor = new Cursor(listing.text); cursor.next(); ) {
    if (listing.anyHas(cursor, MARKED)) run.apply(unloadStep(entryAt(cursor), list));
    else if (run.listsSkipped && !listing.anyHas(cursor, SEEN))
      run.skip(unloadStep(entryAt(cursor), list), 'not-found');
  }
}

function goesWhole(cursor: Cursor, listing: Listing): boolean {
  for (let index = 0; index < cursor.count; index++) {
    const name = listing.find(cursor, index);
    if (name === -1 || !listing.isListed(name, cursor) || listing.has(name, MARKED)) return false;
    listing.set(name, SEEN);
  }
  return cursor.count > 0 && !hasStockName(cursor);
}

/** An entry that also stands outside the block earns a warning, which its own operation must give. */
function markOutside(draft: Draft, listing: Listing): void {
  const { source } = draft;
  const { bodyStart = source.end, bodyEnd = source.end } = draft.outline.own ?? {};
  let found = false;
  for (const cursor of [source.cursor(source.start, bodyStart), source.cursor(bodyEnd)]) {
    while (cursor.next()) found = mark(cursor, listing) || found;
  }
  for (const cursor = new Cursor(listing.text); found && cursor.next(); ) {
    if (cursor.count > 1 && listing.anyHas(cursor, MARKED)) mark(cursor, listing);
  }
}

function mark(cursor: Cursor, listing: Listing): boolean {
  let found = false;
  for (let index = 0; index < cursor.count; index++) {
    const name = listing.find(cursor, index);
    if (name !== -1) listing.set(name, MARKED);
    found ||= name !== -1;
  }
  return found;
}
