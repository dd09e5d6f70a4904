// Switches some names of a line. The line keeps its first name and its comment, and the names in the other state stand
// just below it, until all are in one state again.
import { MAX_LINE_BYTES } from '../blocks/layout.ts';
import { SPLIT_OFF } from '../syntax/disabled.ts';
import { nameKey } from '../syntax/name.ts';
import { type Line, NONE, type Row } from '../table/column.ts';
import { fitsIn, lineWidth } from '../table/line-text.ts';
import type { Table } from '../table/table.ts';
import type { EditContext, Split } from './context.ts';
import { isolate } from './lines.ts';

/** Gives these rows of a line the other state. */
export function switchRowsOf(context: EditContext, line: Line, rows: readonly Row[]): void {
  const { table } = context;
  const { lines } = table;
  const parts = splitOf(context, line);
  const isWhole = rows.length === lines.size(line);
  if (!parts && isWhole) switchLine(table, line);
  else if (!parts) split(context, line, rows);
  else if (isWhole || rows.includes(lines.firstRow(parts.upper))) splitAgain(context, parts, line, rows);
  else for (const row of rows) table.place(row, line === parts.upper ? parts.lower : parts.upper);
}

/** Unless another verb has given the parts a meaning of their own. */
function splitOf({ table, splits }: EditContext, line: Line): Split | undefined {
  const parts = splits.size === 0 ? undefined : splits.get(line);
  if (!parts || splits.get(parts.upper) !== parts || !couldBeOne(table, parts)) return undefined;
  return table.lines.isEnabled(parts.upper) === table.lines.isEnabled(parts.lower) ? undefined : parts;
}

function couldBeOne({ lines }: Table, { upper, lower }: Split): boolean {
  const haveNames = lines.size(upper) > 0 && lines.size(lower) > 0;
  return (
    haveNames &&
    lines.address(upper) === lines.address(lower) &&
    ['', lines.comment(upper)].includes(lines.comment(lower))
  );
}

function split({ table, splits }: EditContext, upper: Line, rows: readonly Row[]): void {
  const { lines } = table;
  const takesFirst = rows.includes(lines.firstRow(upper));
  const lower = isolate(table, upper, takesFirst ? otherRows(table, upper, rows) : rows);
  // Names that were not asked for keep their comment.
  if (takesFirst && lines.comment(upper) !== '') lines.setSuffix(lower, lines.suffixAt(upper));
  table.setEnabled(takesFirst ? upper : lower, !lines.isEnabled(upper));
  const parts = { upper, lower };
  if (partsShortName(table, parts)) lines.setMarker(lines.isEnabled(upper) ? lower : upper, SPLIT_OFF);
  splits.set(upper, parts).set(lower, parts);
}

/** Makes one line of the parts, with the names in their old order, and splits it if they are not all in one state. */
function splitAgain(context: EditContext, { upper, lower }: Split, line: Line, rows: readonly Row[]): void {
  const { table } = context;
  const { lines } = table;
  const unswitched = otherRows(table, line, rows);
  const all = [...lines.rowsOf(upper), ...lines.rowsOf(lower)];
  const rank = (row: Row): number =>
    table.rows.placeOf(row) + (table.rows.origin(table.rows.placeOf(row)) ? 0 : 2 ** 31);
  table.setEnabled(upper, !lines.isEnabled(line));
  for (const row of all.sort((a, b) => rank(a) - rank(b))) table.place(row, upper);
  if (unswitched.length > 0) split(context, upper, unswitched);
}

function otherRows({ lines }: Table, line: Line, rows: readonly Row[]): Row[] {
  const given = new Set(rows);
  return lines.rowsOf(line).filter((row) => !given.has(row));
}

/** A short name that stands below its full name, instead of behind it, no longer gives `hostname -f`. */
function partsShortName({ lines, rows }: Table, { upper, lower }: Split): boolean {
  const first = nameKey(rows.name(lines.firstRow(upper)));
  return lines.rowsOf(lower).some((row) => first.startsWith(`${nameKey(rows.name(row))}.`));
}

function switchLine(table: Table, line: Line): void {
  const { lines, source } = table;
  const enables = !lines.isEnabled(line);
  const wasSplitOff = enables && !lines.isNew(line) && lines.marker(line) === SPLIT_OFF;
  table.setEnabled(line, enables);
  if (!wasSplitOff) return;
  const above = lines.start(line) === source.start ? NONE : table.lineAt(source.lineStart(lines.start(line) - 1));
  if (!rejoin(table, { upper: above, lower: line }))
    rejoin(table, { upper: line, lower: table.lineAt(lines.end(line)) });
}

function rejoin(table: Table, parts: Split): boolean {
  const { lines } = table;
  const { upper, lower } = parts;
  if (!lines.isEnabled(upper) || !lines.isEnabled(lower) || !couldBeOne(table, parts)) return false;
  if (!partsShortName(table, parts) || !fitsIn(table, upper, MAX_LINE_BYTES - lineWidth(table, lower))) return false;
  for (const row of lines.rowsOf(lower)) table.place(row, upper);
  return true;
}
