// A whole list as one operation. It gives what the operations of `steps.ts`, or one `replace`, would give.
import type { Layout } from '../blocks/layout.ts';
import { isLocalhost } from '../check/localhost.ts';
import { type BatchOptions, type Edited, Editor, editedTo, warningsOf } from '../edit/batch.ts';
import { changesBetween, noChanges } from '../edit/changes.ts';
import type { CheckedEntry, Edit, ListEdit, Replace } from '../edit/operation.ts';
import { addTally } from '../edit/tally.ts';
import { checkedKey, familyOf } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';
import { asBuffer } from '../syntax/encoding.ts';
import { Pieces } from '../syntax/pieces.ts';
import { Source } from '../syntax/source.ts';
import { MANY_DOUBTS, rewriteInPlace } from './in-place.ts';
import { Listing } from './listing.ts';
import { mergeList, surveyed } from './merge.ts';
import { unpack } from './packed.ts';
import { replaceWithList } from './replace.ts';
import { Run } from './run.ts';
import { isStockMapping } from './stock.ts';
import { entriesOf, hostsLine } from './text.ts';
import { thin, unloadMarked } from './unload.ts';

const NO_EDIT: Edit = { type: 'remove', ip: '*', names: [], disabled: false };

/** Throws as `applyBatch` does. */
export function applyList(original: Buffer, layout: Layout, list: ListEdit, options: BatchOptions = {}): Edited {
  const source = new Source(original);
  const text = asBuffer(list.text);
  const { listed } = options;
  const replaced = listed?.text.length ? [asReplace(listed)] : options.replaced;
  const begin = (file: Source, first: Edit): Run => {
    const editor = new Editor(file, layout, { ...options, replaced });
    return new Run(editor, editor.draftFor(first));
  };
  let run = begin(source, list.mode === 'replace' ? asReplace(list) : NO_EDIT);
  /** Changes that were made in the bytes, before the draft. */
  const early = { removed: 0, moved: 0, enabled: 0 };
  // Each in a function of its own, so that its tables are garbage before the new file is put together.
  const unload = (): void => {
    const listing = new Listing(text);
    const thinned = thin(run.draft, listing);
    early.removed = thinned.removed;
    if (early.removed > 0) run = begin(new Source(thinned.bytes), NO_EDIT);
    unloadMarked(run, listing, list);
  };
  const merge = (whole: Buffer): void => {
    let verdicts = surveyed(run, whole);
    if (list.mode === 'merge' && verdicts.doubts > MANY_DOUBTS && run.canPack) {
      const { bytes, moved, enabled } = rewriteInPlace(run.draft, whole);
      [early.moved, early.enabled] = [moved, enabled];
      if (moved + enabled > 0) {
        run = begin(new Source(bytes), NO_EDIT).following(run);
        verdicts = surveyed(run, whole);
      }
    }
    mergeList(run, verdicts, list);
  };
  let body: Buffer | undefined;
  if (list.mode === 'unload') unload();
  else {
    const system = systemLinesFor(run, list).map(hostsLine).join('');
    const whole = system === '' ? text : Buffer.concat([Buffer.from(system), text]);
    if (list.mode === 'replace') body = replaceWithList(run, whole, list, listed);
    else merge(whole);
  }

  const { editor, draft, packed, eol, edits, skipped } = run;
  const oldBody = draft.source.bytes.subarray(draft.outline.own?.bodyStart ?? 0, draft.outline.own?.bodyEnd ?? 0);
  const finished = editor.finish();
  const after = joined(packed.length > 0 ? unpack(finished.bytes, packed, eol) : finished.parts, original);
  const warnings = warningsOf(editor, source, after, edits, options);
  if (after.is(original)) return editedTo(after, { changes: noChanges(), skipped, warnings });
  const changes = body
    ? changesBetween(fromFirstEntry(oldBody), body)
    : changesBetween(editor.texts.old, unpack(Buffer.from(editor.texts.fresh, 'latin1'), packed, eol));
  for (const tally of [early, ...editor.tallies]) addTally(changes, tally);
  return editedTo(after, { changes, skipped, warnings });
}

/** Only a block that has lost a marker line is compared with the entries. */
function asReplace({ text, notes = [] }: ListEdit): Replace {
  return {
    type: 'replace',
    notes,
    get entries() {
      return entriesOf(asBuffer(text));
    },
  };
}

/** Notes that differ would hide how many of the lines below them are the same. */
function fromFirstEntry(body: Buffer): Buffer {
  const cursor = new Cursor(body);
  while (cursor.next() && cursor.count === 0);
  return body.subarray(cursor.start);
}

/** It is `original` if nothing differs. */
function joined(pieces: readonly Buffer[], original: Buffer): Pieces {
  const after = new Pieces(pieces);
  return after.equals(original) ? new Pieces([original]) : after;
}

/** A blocklist's system lines serve a file that would have no `localhost` without them. */
function systemLinesFor(run: Run, { system, mode }: ListEdit): CheckedEntry[] {
  if (system.length === 0) return [];
  const lines = run.draft.withName('localhost').filter(({ enabled }) => enabled);
  const staying = lines.filter(({ place }) => mode !== 'replace' || place !== 'own');
  // A block may have brought the only `localhost` of a family, which must then stay.
  const isNeeded = (ip: string, name: string): boolean =>
    staying.length === 0 ||
    (isLocalhost(name) &&
      lines.some(({ address }) => address === checkedKey(ip)) &&
      !staying.some(({ address }) => familyOf(address) === familyOf(ip)));
  return system.flatMap((entry) => {
    const names = entry.names.filter((name) => isStockMapping(entry.ip, name) && isNeeded(entry.ip, name));
    if (names.length > 0) return { ...entry, names };
    run.skip({ type: 'add', ...entry }, 'duplicate');
    return [];
  });
}
