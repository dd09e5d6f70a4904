// A whole list as one operation. It gives what the operations of `steps.ts`, or one `replace`, would give.
import type { Layout } from '../blocks/layout.ts';
import { isLocalhost } from '../check/localhost.ts';
import { encodingWarnings } from '../check/warnings.ts';
import { type BatchOptions, type Edited, Editor, editedTo } from '../edit/batch.ts';
import { type Changes, changesBetween, noChanges } from '../edit/changes.ts';
import type { CheckedEntry, ListEdit, Replace } from '../edit/operation.ts';
import { addTally } from '../edit/tally.ts';
import { MANY_DOUBTS } from '../edit/wishes.ts';
import { checkedKey, familyOf } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';
import { asBuffer } from '../syntax/encoding.ts';
import { Pieces } from '../syntax/pieces.ts';
import { release } from '../syntax/release.ts';
import { assertFits, Source } from '../syntax/source.ts';
import { mergeInBulk } from './bulk/merge.ts';
import { unloadList } from './bulk/unload.ts';
import { withTwins } from './dual.ts';
import { judge } from './judge.ts';
import { mergeList, surveyed } from './merge.ts';
import { unpack } from './packed.ts';
import { replaceWithList } from './replace.ts';
import { Run } from './run.ts';
import { isStockMapping } from './stock.ts';
import { entriesOf, hostsLine } from './text.ts';

/** Past `limit` names in doubt, the work is done in bulk. Throws as `applyBatch` does. */
export function applyList(
  original: Buffer,
  layout: Layout,
  list: ListEdit,
  options: BatchOptions = {},
  limit = MANY_DOUBTS,
): Edited {
  if (list.impliesTwins && list.mode === 'replace') {
    const paired = { ...list, text: withTwins(asBuffer(list.text)), impliesTwins: false };
    return applyList(original, layout, paired, options, limit);
  }
  const source = new Source(original);
  if (source.utf16) return inUtf16(source, (text) => applyList(text, layout, list, options, limit));
  const { listed } = options;
  const replaced = listed?.text.length ? [asReplace(listed)] : options.replaced;
  const editorFor = (file: Source): Editor => new Editor(file, layout, { ...options, replaced });
  const run = new Run(source, editorFor, list.mode === 'replace' ? asReplace(list) : undefined);
  const first = run.draft;
  const countChanges = carryOut(run, list, limit, listed);

  const { editor, packed, eol, skipped } = run;
  const finished = editor.finish();
  const after = joined(packed.length > 0 ? unpack(finished, packed, eol) : finished.parts, original);
  const warnings = judge(run, first, source, after, options);
  const changes = after.is(original) ? noChanges() : (countChanges?.(after) ?? changesOfDraft(run));
  return editedTo(after, { changes, skipped, warnings });
}

/** Edits the text as a UTF-8 file with no byte-order mark, and encodes the result. */
function inUtf16(source: Source, edit: (text: Buffer) => Edited): Edited {
  const text = source.bytes.subarray(source.start);
  const edited = edit(text);
  const { changes, skipped, warnings, parts = [edited.bytes] } = edited;
  const isSame = parts.length === 1 && parts[0] === text;
  const bytes = isSame ? source.original : source.asUtf16([source.bytes.subarray(0, source.start), ...parts]);
  assertFits(bytes.length);
  release(text);
  const aboutEncoding = encodingWarnings(source).filter(({ code }) => code === 'utf-16');
  return { bytes, changes, skipped, warnings: [...aboutEncoding, ...warnings] };
}

/** Returns what counts the changes, unless the draft can. */
function carryOut(
  run: Run,
  list: ListEdit,
  limit: number,
  earlier?: ListEdit,
): ((after: Pieces) => Changes) | undefined {
  const own = asBuffer(list.text);
  if (list.mode === 'unload') {
    unloadList(run, own, list);
    return undefined;
  }
  const system = systemLinesFor(run, list).map(hostsLine).join('');
  const text = system === '' ? own : Buffer.concat([Buffer.from(system), own]);
  if (list.mode === 'replace') {
    const { source, outline } = run.draft;
    const old = source.bytes.subarray(outline.own?.bodyStart ?? 0, outline.own?.bodyEnd ?? 0);
    const body = replaceWithList(run, text, list, limit, earlier);
    return body && (() => changesBetween(fromFirstEntry(old), body));
  }
  const verdicts = list.impliesTwins ? undefined : surveyed(run, text, limit);
  if (!verdicts) return mergeInBulk(run, text, list);
  mergeList(run, verdicts, list);
  return undefined;
}

function changesOfDraft({ editor: { texts, tallies }, packed, eol }: Run): Changes {
  const changes = changesBetween(texts.old, unpack(new Pieces([Buffer.from(texts.fresh, 'latin1')]), packed, eol));
  for (const tally of tallies) addTally(changes, tally);
  return changes;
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
