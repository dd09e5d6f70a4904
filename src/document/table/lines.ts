import type { Cursor } from '../syntax/cursor.ts';
import { DISABLED } from '../syntax/disabled.ts';
import { type Address, Column, type Line, NONE, Records, type Row } from './column.ts';
import type { Rows } from './rows.ts';
import { StringPool } from './string-pool.ts';
import type { Text } from './text.ts';

// The fields of a line.
const START = 0;
const END = 1;
const FLAGS = 2;
const ADDRESS = 3;
const IP = 4;
const SUFFIX = 5;
const SIZE = 6;
const FIRST_ROW = 7;
const LAST_ROW = 8;

// Its flags.
const ENABLED = 1;
const WAS_ENABLED = 2;
const CHANGED = 4;
const REMOVED = 8;
/** It is not in the file. */
const NEW = 16;
/** It stands among the new lines at the insertion point. */
const APPENDED = 32;
/** It is written with the indent, or with the marker, of the line of the file at its start. */
const KEEPS_INDENT = 64;
const KEEPS_MARKER = 128;
/** Its address or its end has been set, and the `former` columns hold those of the file. */
const OVERWRITTEN = 256;
/** A name has come or gone, and the `former` column holds its first row in the file. */
const NAMES_CHANGED = 512;

/** What a line says, apart from its names. `ipAt` and `suffixAt` are offsets in the table's text. */
export interface LineParts {
  address: Address;
  ipAt: number;
  enabled: boolean;
  /** The trailing space and inline comment. */
  suffixAt: number;
}

/** The entries' lines. A change sets a few cells, and the text is made only when the file is written. */
export class Lines {
  /** Whether any line is not from the file. */
  hasNew = false;
  private readonly text: Text;
  private readonly records = new Records(9);
  private readonly rows: Rows;
  private readonly belows = new Column();
  private readonly separators = new Column();
  private readonly markers = new Column();
  private readonly spacings = new StringPool();
  private readonly former = {
    firstRows: new Column(),
    addresses: new Column(),
    ips: new Column(),
    suffixes: new Column(),
  };

  constructor(text: Text, rows: Rows) {
    this.text = text;
    this.rows = rows;
  }

  get count(): number {
    return this.records.count;
  }

  /** Adds the entry of the file that the cursor is on, with its names. */
  read(cursor: Cursor, address: Address): Line {
    const state = cursor.enabled ? ENABLED | WAS_ENABLED : 0;
    const line = this.add(cursor.start, state | KEEPS_INDENT | KEEPS_MARKER, address, cursor.ipStart, cursor.suffixAt);
    this.records.set(line, END, cursor.end);
    for (let index = 0; index < cursor.count; index++) {
      const start = cursor.starts[index] as number;
      const row = this.rows.add(start, (cursor.ends[index] as number) - start, cursor.isFullName[index] === true, line);
      this.link(row, line, this.records.get(line, LAST_ROW), NONE);
    }
    return line;
  }

  /** The first new line at the insertion point, which lies just after `start`. */
  addAppended(start: number, { address, ipAt, enabled, suffixAt }: LineParts): Line {
    return this.add(start, NEW | CHANGED | APPENDED | (enabled ? ENABLED : 0), address, ipAt, suffixAt);
  }

  /** A new line directly below another. */
  addBelow(above: Line, { address, ipAt, enabled, suffixAt }: LineParts): Line {
    const flags = NEW | CHANGED | (this.records.get(above, FLAGS) & APPENDED) | (enabled ? ENABLED : 0);
    const line = this.add(this.start(above), flags, address, ipAt, suffixAt);
    if (this.below(above) !== NONE) this.belows.set(line, this.below(above));
    this.belows.set(above, line);
    return line;
  }

  /** Gives a new line the indent and marker of the line above it. */
  startLike(line: Line, above: Line): void {
    this.setFlags(line, this.records.get(above, FLAGS) & (KEEPS_INDENT | KEEPS_MARKER), true);
    if (this.markers.get(above) !== NONE) this.markers.set(line, this.markers.get(above));
  }

  /** Where it starts in the file. A new line has the offset of the line of the file that it follows. */
  start(line: Line): number {
    return this.records.get(line, START);
  }

  /** After the line end, for a line of the file. */
  end(line: Line): number {
    return this.records.get(line, END);
  }

  /** Gives it the offsets that it has in the written file. */
  relocate(line: Line, start: number, end: number): void {
    this.records.set(line, START, start);
    this.records.set(line, END, end);
  }

  /** The new line that follows it, or `NONE`. */
  below(line: Line): Line {
    return this.belows.get(line);
  }

  isEnabled(line: Line): boolean {
    return this.has(line, ENABLED);
  }

  /** Whether anything was done to it. Its text may have come out the same. */
  isChanged(line: Line): boolean {
    return this.has(line, CHANGED);
  }

  isRemoved(line: Line): boolean {
    return this.has(line, REMOVED);
  }

  isNew(line: Line): boolean {
    return this.has(line, NEW);
  }

  isAppended(line: Line): boolean {
    return this.has(line, APPENDED);
  }

  keepsIndent(line: Line): boolean {
    return this.has(line, KEEPS_INDENT);
  }

  /** The `#` of a disabled line, with the space after it. */
  marker(line: Line): string {
    const number = this.markers.get(line);
    if (number !== NONE) return this.spacings.get(number);
    if (!this.has(line, KEEPS_MARKER)) return DISABLED;
    const hash = this.text.spaceEnd(this.start(line));
    return this.text.raw(hash, this.text.spaceEnd(hash + 1));
  }

  address(line: Line): Address {
    return this.records.get(line, ADDRESS);
  }

  ipAt(line: Line): number {
    return this.records.get(line, IP);
  }

  /** The address as it is spelled. */
  ip(line: Line): string {
    return this.text.word(this.ipAt(line));
  }

  suffixAt(line: Line): number {
    return this.records.get(line, SUFFIX);
  }

  /** The raw trailing space and inline comment. */
  suffix(line: Line): string {
    return this.text.restOfLine(this.suffixAt(line));
  }

  /** The raw inline comment, or an empty string. */
  comment(line: Line): string {
    return this.text.comment(this.suffixAt(line));
  }

  /** The space before the first name, if it has been set. */
  ownSeparator(line: Line): string | undefined {
    const number = this.separators.get(line);
    return number === NONE ? undefined : this.spacings.get(number);
  }

  parts(line: Line): LineParts {
    const enabled = this.isEnabled(line);
    return { address: this.address(line), ipAt: this.ipAt(line), enabled, suffixAt: this.suffixAt(line) };
  }

  /** What a line of the file says there. */
  formerParts(line: Line): LineParts {
    const { addresses, ips, suffixes } = this.former;
    const enabled = this.has(line, WAS_ENABLED);
    return this.has(line, OVERWRITTEN)
      ? { address: addresses.get(line), ipAt: ips.get(line), enabled, suffixAt: suffixes.get(line) }
      : { address: this.address(line), ipAt: this.ipAt(line), enabled, suffixAt: this.suffixAt(line) };
  }

  /** How many names it has. */
  size(line: Line): number {
    return this.records.get(line, SIZE);
  }

  firstRow(line: Line): Row {
    return this.records.get(line, FIRST_ROW);
  }

  rowsOf(line: Line): Row[] {
    const found = new Array<Row>(this.size(line));
    for (let row = this.firstRow(line), index = 0; row !== NONE; row = this.rows.next(row)) found[index++] = row;
    return found;
  }

  /** The first name that a line has in the file. Its others have the next numbers. */
  formerFirstRow(line: Line): Row {
    return this.has(line, NAMES_CHANGED) ? this.former.firstRows.get(line) : this.firstRow(line);
  }

  setEnabled(line: Line, enabled: boolean): void {
    this.touch(line);
    this.setFlags(line, ENABLED, enabled);
    this.setFlags(line, KEEPS_MARKER, false);
    if (this.markers.get(line) !== NONE) this.markers.set(line, NONE);
  }

  setMarker(line: Line, marker: string): void {
    this.touch(line);
    this.markers.set(line, this.spacings.add(marker));
  }

  setAddress(line: Line, address: Address, ipAt: number): void {
    this.overwrite(line);
    this.records.set(line, ADDRESS, address);
    this.records.set(line, IP, ipAt);
  }

  setSuffix(line: Line, suffixAt: number): void {
    this.overwrite(line);
    this.records.set(line, SUFFIX, suffixAt);
  }

  setSeparator(line: Line, separator: string): void {
    this.touch(line);
    this.separators.set(line, this.spacings.add(separator));
  }

  dropIndent(line: Line): void {
    this.touch(line);
    this.setFlags(line, KEEPS_INDENT, false);
  }

  /** Puts a row that is on no line after another, or at the end. A line that was removed comes back. */
  insertRow(row: Row, line: Line, previous: Row = this.records.get(line, LAST_ROW)): void {
    this.touchNames(line);
    this.setFlags(line, REMOVED, false);
    this.link(row, line, previous, this.rows.next(previous));
  }

  /** A line goes with its last name. */
  removeRow(row: Row): void {
    const { rows } = this;
    const line = rows.line(row);
    this.touchNames(line);
    if (this.firstRow(line) === row) this.records.set(line, FIRST_ROW, rows.next(row));
    if (this.records.get(line, LAST_ROW) === row) this.records.set(line, LAST_ROW, rows.previous(row));
    rows.unlink(row);
    this.records.set(line, SIZE, this.size(line) - 1);
    if (this.size(line) === 0) this.setFlags(line, REMOVED, true);
  }

  remove(line: Line): void {
    this.touch(line);
    while (this.size(line) > 0) this.removeRow(this.firstRow(line));
    this.setFlags(line, REMOVED, true);
  }

  private add(start: number, flags: number, address: Address, ipAt: number, suffixAt: number): Line {
    const line = this.records.add();
    this.hasNew ||= (flags & NEW) !== 0;
    this.records.set(line, START, start);
    this.records.set(line, FLAGS, flags);
    this.records.set(line, ADDRESS, address);
    this.records.set(line, IP, ipAt);
    this.records.set(line, SUFFIX, suffixAt);
    return line;
  }

  private link(row: Row, line: Line, previous: Row, next: Row): void {
    this.rows.link(row, line, previous, next);
    if (previous === NONE) this.records.set(line, FIRST_ROW, row);
    if (next === NONE) this.records.set(line, LAST_ROW, row);
    this.records.set(line, SIZE, this.size(line) + 1);
  }

  private touch(line: Line): void {
    this.setFlags(line, CHANGED, true);
  }

  private touchNames(line: Line): void {
    if (!this.has(line, NAMES_CHANGED | NEW)) this.former.firstRows.set(line, this.firstRow(line));
    this.setFlags(line, CHANGED | NAMES_CHANGED, true);
  }

  private overwrite(line: Line): void {
    this.touch(line);
    if (this.has(line, OVERWRITTEN | NEW)) return;
    this.former.addresses.set(line, this.address(line));
    this.former.ips.set(line, this.ipAt(line));
    this.former.suffixes.set(line, this.suffixAt(line));
    this.setFlags(line, OVERWRITTEN, true);
  }

  private has(line: Line, flags: number): boolean {
    return (this.records.get(line, FLAGS) & flags) !== 0;
  }

  private setFlags(line: Line, flags: number, isSet: boolean): void {
    this.records.set(
      line,
      FLAGS,
      isSet ? this.records.get(line, FLAGS) | flags : this.records.get(line, FLAGS) & ~flags,
    );
  }
}
