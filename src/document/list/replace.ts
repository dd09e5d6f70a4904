// Makes a block hold a list.
import { MAX_LINE_BYTES } from '../blocks/layout.ts';
import type { Draft } from '../edit/draft.ts';
import type { ListEdit } from '../edit/operation.ts';
import { withoutCommonLines } from '../edit/pairing.ts';
import { textOf } from '../edit/render.ts';
import { linesFor, wishAlone } from '../edit/verbs/replace.ts';
import { NameTable } from '../search/name-table.ts';
import { Cursor, LF } from '../syntax/cursor.ts';
import { DOUBTFUL, Listing, SEEN } from './listing.ts';
import { Packed } from './packed.ts';
import type { Run } from './run.ts';
import { hasStockName } from './stock.ts';
import { entriesOf, entryAt, firstMatch, Writer } from './text.ts';

/** Which lines of a list took more than copying, beside what else the file held then. */
interface Findings {
  text: Buffer;
  rest: Buffer;
  /** Where those lines start, in ascending order. */
  notable: number[];
}

/** A server's next list is nearly its last, and only the lines that differ need to be read. */
const findings = new WeakMap<ListEdit, Findings>();

/** Returns the block's new body, if it is packed. `earlier` is the same writer's last list. */
export function replaceWithList(run: Run, text: Buffer, list: ListEdit, earlier?: ListEdit): Buffer | undefined {
  const { draft, eol } = run;
  const { notes = [] } = list;
  if (!run.canPack || text.length === 0) {
    const edit = { type: 'replace', entries: entriesOf(text), notes } as const;
    run.edits.push(edit);
    run.apply(edit);
    return undefined;
  }
  const { layout, source } = draft;
  const { start = source.end, end = source.end } = draft.outline.own ?? {};
  const rest = Buffer.concat([source.bytes.subarray(source.start, start), source.bytes.subarray(end)]);
  // Doubts about an address with a zone depend on the whole list.
  const hasZones = text.includes('%') && firstMatch(text, /^\S*%/m) !== undefined;
  const known = earlier && !hasZones && eol === '\n' ? findings.get(earlier) : undefined;
  const ranges = known?.rest.equals(rest) ? rangesToRead(known, text) : undefined;
  const isDoubtful = doubtsAbout(
    draft,
    rest,
    ranges ? Buffer.concat(ranges.map((range) => text.subarray(...range))) : text,
    hasZones,
  );

  const body = new Writer(ranges ? 0 : text.length + (text.length >> 3));
  const notable: number[] = [];
  let copied = 0;
  for (const range of ranges ?? [[0, text.length]]) {
    for (const cursor = new Cursor(text, ...range); cursor.next(); ) {
      let isNotable = hasStockName(cursor);
      run.editor.touchedLocalhost ||= isNotable;
      if (isDoubtful(cursor)) {
        const entry = entryAt(cursor);
        isNotable = wishAlone(draft, entry) || isNotable;
        run.edits.push({ type: 'add', ...entry });
      }
      const isLong = cursor.count > layout.namesPerLine || cursor.end - cursor.start >= MAX_LINE_BYTES;
      if (isNotable || isLong) notable.push(cursor.start);
      if (!isLong && eol === '\n') continue;
      body.copy(text, copied, isLong ? cursor.start : cursor.end - 1);
      body.write(isLong ? textOf(linesFor(entryAt(cursor), layout), eol) : eol);
      copied = cursor.end;
    }
  }
  body.copy(text, copied, text.length);
  findings.set(list, { text, rest, notable });
  run.editor.needsOldText = false;
  const packed = new Packed();
  packed.pieces.push(body.bytes());
  run.packed.push(packed);
  draft.replaceBlock([packed], notes);
  return packed.pieces[0];
}

/** The lines of `text` that differ from the earlier list, and those that were notable there. */
function rangesToRead({ text: earlier, notable }: Findings, text: Buffer): [number, number][] {
  const [gone, fresh] = withoutCommonLines(earlier, text);
  const from = fresh.byteOffset - text.byteOffset;
  const lineAt = (start: number): [number, number] => [start, text.indexOf(LF, start) + 1];
  return [
    ...notable.filter((start) => start < from).map(lineAt),
    [from, from + fresh.length],
    ...notable
      .filter((start) => start >= from + gone.length)
      .map((start) => lineAt(start + fresh.length - gone.length)),
  ];
}

/** Gives the test of whether an entry of the list may earn a warning. */
function doubtsAbout(draft: Draft, rest: Buffer, text: Buffer, hasZones: boolean): (cursor: Cursor) => boolean {
  const { source } = draft;
  const { start = source.end, end = source.end } = draft.outline.own ?? {};
  if (hasZones || rest.length > text.length / 16) {
    const listing = new Listing(text);
    listing.survey(draft, source.start, start);
    listing.survey(draft, end, source.end);
    return (cursor) => listing.hasDoubts && listing.anyHas(cursor, hasZones ? DOUBTFUL : DOUBTFUL | SEEN);
  }
  // The rest of the file is small, so it is cheaper to index than the list.
  const names = new NameTable(rest);
  for (const cursor = new Cursor(rest, 0, rest.length, source.newline); cursor.next(); ) {
    for (let index = 0; index < cursor.count; index++) names.add(cursor, index);
  }
  return (cursor) => {
    for (let index = 0; index < cursor.count; index++) if (names.find(cursor, index) !== -1) return true;
    return false;
  };
}
