import { checkedKey, type Family } from '../syntax/address.ts';
import { suffixFor } from '../syntax/comment.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { nameKey } from '../syntax/name.ts';
import type { Source } from '../syntax/source.ts';
import { AddressLog } from './address-log.ts';
import { Addresses } from './addresses.ts';
import { type Address, Column, IntList, keepIf, type Line, NONE, type Row } from './column.ts';
import { type LineParts, Lines } from './lines.ts';
import { Loader } from './loader.ts';
import { type NameId, NameIndex } from './name-index.ts';
import { Rows } from './rows.ts';
import { Text } from './text.ts';

const ROWS_PER_STEP = 16 * 1024;

/** An entry that an operation asks for. Its names are rows that are on no line. */
export interface AskedEntry extends LineParts {
  names: readonly Row[];
}

/** Entries in their order, which may be too many for an array of objects. */
export interface AskedEntries {
  forEach(visit: (entry: AskedEntry) => void): void;
}

/**
 * A file's entries, with the changes that have been made to them. Every question sees those changes, and loads the
 * lines that it needs. Changes that bear on an index go through this class, and all others straight to `lines`.
 */
export class Table {
  /** The file that the lines' offsets refer to. */
  source: Source;
  readonly text: Text;
  readonly rows: Rows;
  readonly lines: Lines;
  readonly addresses = new Addresses();
  readonly addressLog = new AddressLog();
  /** The first new line at the insertion point. The others follow it by `lines.below`. */
  firstAppended: Line = NONE;
  private lastAppended: Line = NONE;
  private readonly index: NameIndex;
  private readonly loader: Loader;

  constructor(source: Source) {
    this.source = source;
    this.text = new Text(source);
    this.rows = new Rows(this.text);
    this.lines = new Lines(this.text, this.rows);
    this.index = new NameIndex(this.text, this.rows, this.lines);
    this.loader = new Loader(source, this.lines, this.addresses);
  }

  /** A row for a raw name that an operation asks for. */
  askedName(name: string): Row {
    this.willAskFor(name);
    return this.rows.add(this.text.add(name), name.length, false);
  }

  /** The parts of a line for an entry that has been checked. */
  askedParts({ ip, enabled, comment }: { ip: string; enabled: boolean; comment?: string | undefined }): LineParts {
    const { text } = this;
    const suffixAt = comment ? text.add(suffixFor(comment)) : text.empty;
    return { address: this.addresses.add(checkedKey(ip)), ipAt: text.add(ip), enabled, suffixAt };
  }

  /** The entry on a cursor's line, whose bytes were added to the text at `base`. */
  askedEntry(cursor: Cursor, base: number): AskedEntry {
    const names = new Array<Row>(cursor.count);
    for (let index = 0; index < cursor.count; index++) {
      const start = cursor.starts[index] as number;
      const row = this.rows.add(
        base + start,
        (cursor.ends[index] as number) - start,
        cursor.isFullName[index] === true,
      );
      this.willAskAbout(row);
      names[index] = row;
    }
    const suffixAt = cursor.commentAt === -1 ? this.text.empty : base + cursor.suffixAt;
    const address = this.addresses.add(cursor.address);
    return { address, ipAt: base + cursor.ipStart, enabled: cursor.enabled, suffixAt, names };
  }

  /** Whether announcing a name still saves a search. */
  get takesNames(): boolean {
    return this.loader.takesNames;
  }

  /** Announces a question about a raw name, so that one search can serve several. */
  willAskFor(name: string): void {
    if (this.loader.takesNames) this.loader.want(nameKey(name));
  }

  willAskAbout(row: Row): void {
    if (this.loader.takesNames) this.willAskFor(this.rows.name(row));
  }

  /** Loads the lines of the names that have been announced. */
  loadAnnounced(): void {
    this.loader.loadWanted();
  }

  /** Loads and indexes everything, in steps that each take a moment. */
  *loadInSteps(): Generator<void> {
    const { source } = this;
    for (let end = source.start; end < source.end; ) {
      end = source.windowEnd(end);
      yield this.loader.loadRange(source.start, end);
    }
    while (!this.index.update(ROWS_PER_STEP)) yield;
  }

  nameId(row: Row): NameId {
    return this.index.idOf(row);
  }

  /** Every row on a line that has the name of this one, enabled or not, in file order. */
  rowsNamed(name: Row): Row[] {
    return this.inOrder(this.index.rowsOf(this.loadName(name)));
  }

  /** As `rowsNamed`, for a raw name. It adds nothing to the table, which may be asked for as long as a program runs. */
  findRows(name: string): Row[] {
    this.willAskFor(name);
    this.loader.loadWanted();
    return this.inOrder(this.index.rowsOf(this.index.find(name)));
  }

  /** Those rows of a name that have this address. */
  rowsAt(name: Row, address: Address): Row[] {
    return this.inOrder(this.index.rowsAt(this.loadName(name), address));
  }

  /** The lines between two line boundaries and all new lines at the insertion point, in file order. */
  linesBetween(from: number, to: number): Int32Array {
    this.loader.loadRange(from, to);
    return keepIf(this.knownLines(from, to), (line) => !this.lines.isRemoved(line));
  }

  /** The same without loading any, and with those that were removed. They include all that have changed. */
  knownLines(from = 0, to = Infinity): Int32Array {
    const { lines } = this;
    if (!lines.hasNew) return this.loadedLines(from, to);
    const known = new IntList();
    const addFrom = (first: Line): void => {
      for (let line = first; line !== NONE; line = lines.below(line)) known.push(line);
    };
    let appended = this.firstAppended;
    this.loadedLines(from, to).forEach((line) => {
      if (appended !== NONE && lines.start(appended) < lines.start(line)) {
        addFrom(appended);
        appended = NONE;
      }
      addFrom(line);
    });
    addFrom(appended);
    return known.view();
  }

  /** The lines of the file that have been loaded, in file order. */
  loadedLines(from = 0, to = Infinity): Int32Array {
    return this.loader.loaded(from, to);
  }

  /** The entry of the file that starts at this offset, or `NONE`. */
  lineAt(start: number): Line {
    return this.loader.lineAt(start);
  }

  /** The first line between two line boundaries that has this address in the file, whatever it has now. */
  nextWithAddress(address: Address, from: number, to: number): Line {
    return this.loader.nextWithAddress(address, from, to);
  }

  /** The lines that have this address, even those with no name: first those of the file, in its order. */
  linesAt(address: Address): Line[] {
    const { lines, addressLog, source } = this;
    const isThere = (line: Line): boolean => !lines.isRemoved(line) && lines.address(line) === address;
    const found: Line[] = [];
    for (let line = this.nextWithAddress(address, source.start, source.end); line !== NONE; ) {
      if (isThere(line)) found.push(line);
      line = this.nextWithAddress(address, lines.end(line), source.end);
    }
    const arrived = new Set<Line>();
    for (let record = addressLog.after(address, NONE); record !== NONE; record = addressLog.after(address, record)) {
      const line = addressLog.line(record);
      if (isThere(line) && (lines.isNew(line) || lines.formerParts(line).address !== address)) arrived.add(line);
    }
    return found.concat([...arrived]);
  }

  /** As `linesAt`, for an address's key. Once all lines are loaded, it adds nothing to the table. */
  findLines(key: string): Line[] {
    const address = this.loader.isComplete ? this.addresses.find(key) : this.addresses.add(key);
    return address === NONE ? [] : this.linesAt(address);
  }

  isEnabled(row: Row): boolean {
    return this.lines.isEnabled(this.rows.line(row));
  }

  addressOf(row: Row): Address {
    return this.lines.address(this.rows.line(row));
  }

  addressKeyOf(row: Row): string {
    return this.addresses.key(this.addressOf(row));
  }

  /** The address of a row's line, as it is spelled. */
  ipOf(row: Row): string {
    return this.lines.ip(this.rows.line(row));
  }

  /** Where a row's line starts. */
  startOf(row: Row): number {
    return this.lines.start(this.rows.line(row));
  }

  lineNumberOf(row: Row): number {
    return this.source.lineNumber(this.startOf(row));
  }

  familyOf(row: Row): Family {
    return this.addresses.family(this.addressOf(row));
  }

  /** Calls `visit` for each line that some of these rows are on, in file order. It may change that line. */
  eachLineOf(rows: readonly Row[], visit: (line: Line, rows: Row[]) => void): void {
    const isInOrder = rows.every((row, index) => index === 0 || this.compareLines(rows[index - 1] as Row, row) <= 0);
    const sorted = isInOrder ? rows : rows.toSorted((a, b) => this.compareLines(a, b));
    for (let from = 0, to = 0; from < sorted.length; from = to) {
      const line = this.rows.line(sorted[from] as Row);
      while (to < sorted.length && this.rows.line(sorted[to] as Row) === line) to++;
      visit(line, to - from === 1 ? [sorted[from] as Row] : sorted.slice(from, to));
    }
  }

  /** Calls `visit` with the first of these rows that has each name. */
  eachNameOf(rows: readonly Row[] | Int32Array, visit: (name: Row) => void): void {
    const visited = new Column();
    rows.forEach((row: Row) => {
      const id = this.nameId(row);
      if (visited.get(id) !== NONE) return;
      visited.set(id, 1);
      visit(row);
    });
  }

  /** A new line with no names yet, below all others at the insertion point. */
  appendLine(insertionPoint: number, parts: LineParts): Line {
    if (this.lastAppended !== NONE) return this.addLineBelow(this.lastAppended, parts);
    this.firstAppended = this.lastAppended = this.lines.addAppended(insertionPoint - 1, parts);
    this.addressLog.add(parts.address, this.firstAppended);
    return this.firstAppended;
  }

  addLineBelow(above: Line, parts: LineParts): Line {
    const line = this.lines.addBelow(above, parts);
    if (above === this.lastAppended) this.lastAppended = line;
    this.addressLog.add(parts.address, line);
    return line;
  }

  /** The last new line at the insertion point, or `NONE`. */
  get lastAppendedLine(): Line {
    return this.lastAppended;
  }

  /** Removes every line between two line boundaries, and all new lines at the insertion point. */
  removeLinesBetween(from: number, to: number): void {
    this.linesBetween(from, to).forEach((line) => {
      this.lines.remove(line);
    });
    this.firstAppended = this.lastAppended = NONE;
  }

  /** Puts a row at the end of a line, and takes it off any line that it was on. */
  place(row: Row, line: Line): void {
    if (this.rows.line(row) !== NONE) this.lines.removeRow(row);
    this.lines.insertRow(row, line);
    this.index.note(row);
  }

  /** Puts a row that is on no line in the place of another. */
  replaceRow(old: Row, row: Row): void {
    this.lines.insertRow(row, this.rows.line(old), old);
    this.lines.removeRow(old);
    this.rows.takePlaceOf(row, old);
    this.index.note(row);
  }

  setEnabled(line: Line, enabled: boolean): void {
    this.lines.setEnabled(line, enabled);
    if (enabled) this.addressLog.add(this.lines.address(line), line);
  }

  setAddress(line: Line, { address, ipAt }: Pick<LineParts, 'address' | 'ipAt'>): void {
    this.lines.setAddress(line, address, ipAt);
    this.addressLog.add(address, line);
    for (let row = this.lines.firstRow(line); row !== NONE; row = this.rows.next(row)) this.index.note(row);
  }

  private loadName(name: Row): NameId {
    this.willAskAbout(name);
    this.loader.loadWanted();
    return this.index.idOf(name);
  }

  private inOrder(rows: Row[]): Row[] {
    if (rows.length < 2) return rows;
    const isNew = (row: Row): number => Number(this.rows.origin(row) === NONE);
    return rows.sort((a, b) => this.compareLines(a, b) || isNew(a) - isNew(b) || a - b);
  }

  /** Orders two rows by their lines. New lines at one place are in the order in which they were made. */
  private compareLines(first: Row, second: Row): number {
    const a = this.rows.line(first);
    const b = this.rows.line(second);
    return this.lines.start(a) - this.lines.start(b) || a - b;
  }
}
