// The text of a line that is new or has changed. All that was not changed keeps its bytes.
import { STAYS_OFF, SURELY_DISABLED } from '../syntax/disabled.ts';
import { isSampleAddress, readsAsSentence } from '../syntax/sentence.ts';
import { type Sink, Writer } from '../syntax/writer.ts';
import { type Line, NONE, type Row } from './column.ts';
import type { Table } from './table.ts';

/** Writes a line without its line end. */
export function writeLine(table: Table, line: Line, sink: Sink): void {
  const { text, lines, rows } = table;
  writeStart(table, line, sink);
  text.copyTo(sink, lines.ipAt(line), text.wordEnd(lines.ipAt(line)));
  for (let row = lines.firstRow(line); row !== NONE; row = rows.next(row)) {
    // Whichever name comes first takes the separator, so that columns hold.
    if (row === lines.firstRow(line)) writeSeparator(table, line, sink);
    else writeSpaceBefore(table, rows.placeOf(row), line, sink);
    text.copyTo(sink, rows.start(row), rows.start(row) + rows.length(row));
  }
  text.copyTo(sink, lines.suffixAt(line), text.contentEnd(lines.suffixAt(line)));
}

/** The indent, and the `#` of a disabled entry. */
function writeStart(table: Table, line: Line, sink: Sink): void {
  const { text, lines } = table;
  const start = lines.start(line);
  if (lines.keepsIndent(line)) text.copyTo(sink, start, text.spaceEnd(start));
  if (lines.isEnabled(line)) return;
  const marker = lines.marker(line);
  // Whatever is written as a disabled entry must be read as one again.
  if (!wouldReadAsSentence(table, line)) sink.write(marker);
  else sink.write(marker.endsWith(STAYS_OFF) ? SURELY_DISABLED + STAYS_OFF : SURELY_DISABLED);
}

function wouldReadAsSentence({ lines, rows }: Table, line: Line): boolean {
  let row = lines.firstRow(line);
  while (row !== NONE && rows.isFullName(row)) row = rows.next(row);
  if (row === NONE && (lines.size(line) > 1 || !isSampleAddress(lines.ip(line)))) return false;
  const names = lines.rowsOf(line).map((each) => rows.name(each));
  return readsAsSentence(lines.ip(line), names);
}

function writeSeparator(table: Table, line: Line, sink: Sink): void {
  const separator = table.lines.ownSeparator(line);
  if (separator === undefined) writeSpaceBefore(table, table.lines.formerFirstRow(line), line, sink);
  else sink.write(separator);
}

/** The space that a name has before it in the file, if it is still on that line. */
function writeSpaceBefore({ text, rows }: Table, row: Row, line: Line, sink: Sink): void {
  if (rows.origin(row) === line) text.copyTo(sink, text.spaceStart(rows.start(row)), rows.start(row));
  else sink.write(' ');
}

/** The space before the first name. */
export function separatorOf({ text, lines, rows }: Table, line: Line): string {
  const first = lines.formerFirstRow(line);
  return (
    lines.ownSeparator(line) ?? (first === NONE ? ' ' : text.raw(text.spaceStart(rows.start(first)), rows.start(first)))
  );
}

class ByteCounter implements Sink {
  count = 0;

  write(text: string): void {
    this.count += text.length;
  }

  copy(_: Buffer, from: number, to: number): void {
    this.count += to - from;
  }
}

/** Its size in bytes, without the line end. */
export function lineWidth(table: Table, line: Line): number {
  const counter = new ByteCounter();
  writeLine(table, line, counter);
  return counter.count;
}

/** Whether a line has at most this many bytes. It takes no longer for a line with a million names. */
export function fitsIn(table: Table, line: Line, bytes: number): boolean {
  return 2 * table.lines.size(line) <= bytes && lineWidth(table, line) <= bytes;
}

/** As raw text, without its line end. */
export function lineText(table: Table, line: Line): string {
  const writer = new Writer();
  writeLine(table, line, writer);
  return writer.bytes().toString('latin1');
}

/** Whether a line of the file is to be written with other bytes than it has. */
export function differsFromFile(table: Table, line: Line): boolean {
  const { lines, text } = table;
  if (!lines.isChanged(line)) return false;
  const start = lines.start(line);
  return lines.isRemoved(line) || lineText(table, line) !== text.raw(start, text.contentEnd(start));
}
