// Sorts each stretch of the file that lies between block markers and comments that stand alone.
//
// A comment may be about the one entry below it, about all of them, or the header of somebody's open block. So it
// moves with all of them as a section, and the first stays first.

import type { FormatScope } from '../blocks/format-scope.ts';
import { eolFor } from '../blocks/layout.ts';
import { hasClosingLine } from '../blocks/outline.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { FileWriter } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { inOrder, keysOf, LOCALHOST, PINNED, type Ranked, rankOf } from './order.ts';

export function sort(scope: FormatScope): Source {
  const { source } = scope;
  const output = new FileWriter(source, eolFor(source, scope.layout), source.end >> 3);
  let pieces: Ranked[] = [];
  let section: Ranked[] | undefined;
  let heading: number | undefined;
  let lastRank = PINNED;
  const endStretch = (): void => {
    if (pieces.length > 0) writeSorted(scope, pieces, output);
    pieces = [];
  };

  for (const line = source.cursor(); line.next(); ) {
    const { start, end } = line;
    const kind = scope.kindOf(line);
    if (kind === 'body') {
      if (heading !== undefined) {
        section = [];
        pieces.push({ rank: PINNED, start: heading, end: start, members: section });
      }
      // A blocklist needs only one copy of its rank.
      const rank = rankOf(line);
      if (rank !== lastRank) lastRank = rank;
      (section ?? pieces).push({ rank: lastRank, start, end });
    } else {
      section = undefined;
      const standsAlone = kind === 'blank' && heading !== undefined;
      if (kind === 'fixed' || standsAlone || followsOpenBlock(scope, start)) endStretch();
    }
    heading = kind === 'comment' ? (heading ?? start) : undefined;
  }
  endStretch();
  return output.finish();
}

function followsOpenBlock({ outline: { own } }: FormatScope, start: number): boolean {
  return own?.end === start && !hasClosingLine(own);
}

function writeSorted(scope: FormatScope, pieces: readonly Ranked[], output: FileWriter): void {
  const { source } = scope;
  const { start } = pieces[0] as Ranked;
  const last = pieces.at(-1) as Ranked;
  const { end } = last.members?.at(-1) ?? last;
  // An entry must not move behind a byte-order mark, and UTF-16 without one is known only by how it starts.
  const pinned = start === source.start && (source.utf16 ? start === 0 : start > 0);
  const cursor = source.cursor();
  const ranked = pieces.flatMap((piece, index) => prepare(cursor, piece, pinned && index === 0));

  output.cut(start, end);
  let above: Ranked | undefined;
  for (const piece of inOrder(cursor, ranked)) {
    // Without a blank line, an entry would join the section or the open block above it.
    if (above ? above.members || piece.members : !piece.members && followsOpenBlock(scope, start))
      output.out.write(output.eol);
    for (const part of [piece, ...(piece.members ?? [])]) output.out.copy(source.bytes, part.start, part.end);
    above = piece;
  }
}

/** Sorts a section within itself and ranks it by its best line. `localhost` leaves it if it can. */
function prepare(cursor: Cursor, piece: Ranked, pinned: boolean): Ranked | Ranked[] {
  if (!piece.members) return pinned ? { ...piece, rank: PINNED } : piece;
  const [leaving, staying] = pinned ? [[], piece.members] : freeLocalhost(cursor, piece.members);
  const first = staying[0] as Ranked;
  let rank = pinned ? PINNED : first.rank;
  for (const member of staying) if (member.rank < rank) rank = member.rank;
  const members = inOrder(cursor, staying.with(0, { ...first, rank: PINNED })).with(0, first);
  return [...leaving, { ...piece, rank, members }];
}

function freeLocalhost(cursor: Cursor, members: Ranked[]): [leaving: Ranked[], staying: Ranked[]] {
  const wanted = new Set(members.flatMap((member) => (member.rank === LOCALHOST ? keysOf(cursor, member).names : [])));
  if (wanted.size === 0) return [[], members];
  const passed = new Set<string>();
  const leaving: Ranked[] = [];
  const staying: Ranked[] = [];
  for (const member of members) {
    const { names } = keysOf(cursor, member);
    if (staying.length > 0 && member.rank === LOCALHOST && !names.some((name) => passed.has(name))) {
      leaving.push(member);
    } else {
      staying.push(member);
      for (const name of names) if (wanted.has(name)) passed.add(name);
    }
  }
  return [leaving, staying];
}
