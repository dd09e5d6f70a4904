// Puts the names of each paragraph in one column, and splits lines that hold too much.
import { type FormatScope, UNTOUCHED } from '../blocks/format-scope.ts';
import { eolFor, MAX_LINE_BYTES } from '../blocks/layout.ts';
import { MAX_COMMENTED_LINE } from '../syntax/comment.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { FileWriter } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { lineEndOf, trimSpace } from '../syntax/space.ts';

/** The size of a comment, with its ` #`, that fits on any line. */
export const COMMENT_ROOM = MAX_COMMENTED_LINE - MAX_LINE_BYTES;

export function align(scope: FormatScope): Source {
  const { source, layout } = scope;
  const file = new FileWriter(source, eolFor(source, layout), source.end >> 1);
  const [line, again] = [source.cursor(), source.cursor()];
  let from = source.start;
  let column = 0;
  const endParagraph = (end: number): void => {
    for (let start = from; column > 0 && start < end && again.next(start); start = again.end) {
      if (scope.groupOf(again) !== UNTOUCHED) layOut(again, column, layout.namesPerLine, file);
    }
    from = end;
    column = 0;
  };

  while (line.next()) {
    const kind = scope.kindOf(line);
    if (kind === 'blank' || kind === 'fixed') endParagraph(line.start);
    else if (line.ip.length >= column && scope.groupOf(line) !== UNTOUCHED) column = line.ip.length + 1;
  }
  endParagraph(source.end);
  return file.finish();
}

function layOut(line: Cursor, column: number, namesPerLine: number, file: FileWriter): void {
  const { bytes, ip, starts, ends, count } = line;
  const { out } = file;
  const lengthOf = (index: number): number => (ends[index] as number) - (starts[index] as number);
  const rest = line.raw(line.suffixAt);
  const eol = lineEndOf(rest);
  let comment = line.commentAt === -1 ? '' : ` ${trimSpace(rest)}`;
  file.cut(line.start, line.end);
  for (let from = 0, to = 1; from < count; from = to++) {
    // Where a line is split does not depend on its padding, which changes with its neighbours.
    let length = lengthOf(from);
    while (to < count && to - from < namesPerLine && ip.length + length + lengthOf(to) + 2 <= MAX_LINE_BYTES) {
      length += 1 + lengthOf(to++);
    }
    const isPadded = column + length <= MAX_LINE_BYTES && column + length + comment.length <= MAX_COMMENTED_LINE;
    out.write(isPadded ? ip.padEnd(column - 1) : ip);
    for (let index = from; index < to; index++) {
      out.write(' ');
      out.copy(bytes, starts[index] as number, ends[index] as number);
    }
    out.write(comment + eol);
    if (comment.length > COMMENT_ROOM) comment = '';
  }
}
