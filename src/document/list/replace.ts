// Makes a block hold a list.
import { MAX_LINE_BYTES } from '../blocks/layout.ts';
import type { Draft } from '../edit/draft.ts';
import type { ListEdit } from '../edit/operation.ts';
import { withoutCommonLines } from '../edit/pairing.ts';
import { textOf } from '../edit/render.ts';
import { linesFor, wishAlone } from '../edit/verbs/replace.ts';
import { firstMatch } from '../search/first-match.ts';
import { NameTable } from '../search/name-table.ts';
import { Cursor, LF } from '../syntax/cursor.ts';
import { Listed, NONE } from './bulk/listed.ts';
import { Suspects } from './bulk/suspects.ts';
import { DOUBTFUL, Listing, SEEN } from './listing.ts';
import type { Run } from './run.ts';
import { hasStockName } from './stock.ts';
import { entriesOf, entryAt, Writer } from './text.ts';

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
export function replaceWithList(
  run: Run,
  text: Buffer,
  list: ListEdit,
  limit: number,
  earlier?: ListEdit,
): Buffer | undefined {
  const { draft, eol } = run;
  const { notes = [] } = list;
  if (text.length === 0) {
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
  const doubts = doubtsAbout(
    draft,
    rest,
    ranges ? Buffer.concat(ranges.map((range) => text.subarray(...range))) : text,
    hasZones,
    limit,
  );
  if (!doubts) judgeInBulk(run, text, list);

  const body = new Writer(ranges ? 0 : text.length + (text.length >> 3));
  const notable: number[] = [];
  let [copied, next, read] = [0, 0, 0];
  for (const range of ranges ?? [[0, text.length] as const]) {
    for (const cursor = new Cursor(text, ...range); cursor.next(); ) {
      let isNotable = hasStockName(cursor);
      run.editor.touchedLocalhost ||= isNotable;
      if (doubts?.[next] === read + cursor.start - range[0]) {
        next++;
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
    read += range[1] - range[0];
  }
  body.copy(text, copied, text.length);
  if (doubts) findings.set(list, { text, rest, notable });
  run.editor.needsOldText = false;
  const packed = run.pack(body.bytes());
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

/** Where the entries start that may earn a warning. `undefined` if they have more than `limit` names. */
function doubtsAbout(draft: Draft, rest: Buffer, text: Buffer, hasZones: boolean, limit: number): number[] | undefined {
  const { source } = draft;
  const { start = source.end, end = source.end } = draft.outline.own ?? {};
  const linesWhere = (isDoubtful: (cursor: Cursor) => boolean): number[] | undefined => {
    const starts: number[] = [];
    let names = 0;
    for (const cursor = new Cursor(text); names <= limit && cursor.next(); ) {
      if (!isDoubtful(cursor)) continue;
      starts.push(cursor.start);
      names += cursor.count;
    }
    return names > limit ? undefined : starts;
  };
  if (hasZones || rest.length > text.length / 16) {
    const listing = new Listing(text, limit);
    listing.survey(draft, source.start, start);
    listing.survey(draft, end, source.end);
    const facts = hasZones ? DOUBTFUL : DOUBTFUL | SEEN;
    const starts = listing.isOverrun
      ? undefined
      : listing.hasDoubts
        ? linesWhere((cursor) => listing.anyHas(cursor, facts))
        : [];
    listing.release();
    return starts;
  }
  // The rest of the file is small, so it is cheaper to index than the list.
  const names = new NameTable(rest);
  for (const cursor = new Cursor(rest, 0, rest.length, source.newline); cursor.next(); ) {
    for (let index = 0; index < cursor.count; index++) names.add(cursor, index);
  }
  return linesWhere((cursor) => {
    for (let index = 0; index < cursor.count; index++) if (names.find(cursor, index) !== -1) return true;
    return false;
  });
}

function judgeInBulk(run: Run, text: Buffer, list: ListEdit): void {
  const { source, outline } = run.draft;
  const { start = source.end, end = source.end } = outline.own ?? {};
  const listed = new Listed(text);
  const suspects = new Suspects(listed, source, list);
  for (const cursor of [source.cursor(source.start, start), source.cursor(end)]) {
    while (cursor.next()) {
      for (let index = 0; cursor.enabled && index < cursor.count; index++) {
        const name = listed.names.find(cursor, index);
        if (name !== NONE) suspects.meet(cursor, index, name, listed.find(name, cursor), false);
      }
    }
  }
  suspects.report(run);
  listed.release();
}
