// How verbs start, split and lay out lines.
import { MAX_LINE_BYTES } from '../blocks/layout.ts';
import { MAX_COMMENTED_LINE } from '../syntax/comment.ts';
import { type Line, NONE, type Row } from '../table/column.ts';
import { fitsIn, separatorOf } from '../table/line-text.ts';
import type { LineParts } from '../table/lines.ts';
import type { Table } from '../table/table.ts';
import type { EditContext } from './context.ts';

const LONGEST_SEPARATOR = 64;

export function hasRoom({ table, layout }: EditContext, line: Line, name: Row): boolean {
  return (
    table.lines.size(line) < layout.namesPerLine && fitsIn(table, line, MAX_LINE_BYTES - 1 - table.rows.length(name))
  );
}

/** A new line at the insertion point, spaced like the entry above it. */
export function appendLine(context: EditContext, parts: LineParts): Line {
  const { table } = context;
  const above = table.lastAppendedLine || entryAboveInsertion(context);
  const line = table.appendLine(context.insertionPoint, parts);
  if (above !== NONE) spaceLike(table, line, above, parts.ipAt);
  return line;
}

function entryAboveInsertion({ source, table, layout, outline, insertionPoint }: EditContext): Line {
  const startsBlock = layout.header !== undefined && !outline.own;
  return startsBlock || insertionPoint === source.start ? NONE : table.lineAt(source.lineStart(insertionPoint - 1));
}

/** A new line just below another, spaced like that. */
export function addLineBelow(table: Table, above: Line, parts: LineParts): Line {
  const line = table.addLineBelow(above, parts);
  spaceLike(table, line, above, parts.ipAt);
  return line;
}

/** Gives a line another address. Its names stay in their column. */
export function changeAddress(table: Table, line: Line, to: Pick<LineParts, 'address' | 'ipAt'>): void {
  spaceLike(table, line, line, to.ipAt);
  table.setAddress(line, to);
}

/** Gives a line with the address at `ipAt` the tabs of `model`, or its column if it is padded with spaces. */
function spaceLike(table: Table, line: Line, model: Line, ipAt: number): void {
  const separator = separatorOf(table, model);
  if (separator === ' ') return;
  const column = table.lines.ip(model).length + separator.length;
  const padding = ' '.repeat(Math.max(1, column - table.text.word(ipAt).length));
  const isPlain = separator.length <= LONGEST_SEPARATOR && /^[ \t]+$/.test(separator);
  table.lines.setSeparator(line, !isPlain ? ' ' : separator.includes('\t') ? separator : padding);
}

/** Sets the trailing space and the comment of a line that has its names. */
export function setSuffix(table: Table, line: Line, suffixAt: number): void {
  table.lines.setSuffix(line, suffixAt);
  makeRoomForComment(table, line);
}

/** The indent and the padding give way if the comment would make the line too long. */
export function makeRoomForComment(table: Table, line: Line): void {
  const { lines, text } = table;
  if (lines.suffixAt(line) === text.empty || lines.suffix(line) === '' || fitsIn(table, line, MAX_COMMENTED_LINE))
    return;
  lines.dropIndent(line);
  lines.setSeparator(line, ' ');
}

/** A line with these rows of it alone: `line` itself, or a new one just below that takes them over. */
export function isolate(table: Table, line: Line, rows: readonly Row[]): Line {
  const { lines } = table;
  if (rows.length === lines.size(line)) return line;
  const own = addLineBelow(table, line, { ...lines.parts(line), suffixAt: table.text.empty });
  lines.startLike(own, line);
  for (const row of rows) table.place(row, own);
  return own;
}
