import { isValidName } from '../syntax/name.ts';
import { Column, type Line, NONE, Records, type Row } from './column.ts';
import type { Text } from './text.ts';

// The fields of a row.
const START = 0;
/** Twice the length, plus one for a full name. */
const SHAPE = 1;
const LINE = 2;
const ORIGIN = 3;

/** The names. A row keeps its spelling for good, but may go from one line to another. */
export class Rows {
  private readonly text: Text;
  private readonly records = new Records(4);
  /** The neighbours on the line. */
  private readonly nexts = new Column();
  private readonly previouses = new Column();
  private readonly replaced = new Column();

  constructor(text: Text) {
    this.text = text;
  }

  get count(): number {
    return this.records.count;
  }

  /** A row that is on no line yet. `origin` is the line of the file that it is read from. */
  add(start: number, length: number, isFullName: boolean, origin: Line = NONE): Row {
    const row = this.records.add();
    this.records.set(row, START, start);
    this.records.set(row, SHAPE, 2 * length + Number(isFullName));
    this.records.set(row, ORIGIN, origin);
    return row;
  }

  /** Another row with the same spelling. */
  copy(row: Row): Row {
    return this.add(this.start(row), this.length(row), this.isFullName(row));
  }

  start(row: Row): number {
    return this.records.get(row, START);
  }

  length(row: Row): number {
    return this.records.get(row, SHAPE) >> 1;
  }

  /** As it is spelled, in raw text. */
  name(row: Row): string {
    const start = this.start(row);
    return this.text.raw(start, start + this.length(row));
  }

  /** Whether the parser has seen that it is valid and has a dot. */
  isFullName(row: Row): boolean {
    return (this.records.get(row, SHAPE) & 1) === 1;
  }

  isValid(row: Row): boolean {
    return this.isFullName(row) || isValidName(this.name(row));
  }

  isSameName(row: Row, other: Row): boolean {
    return this.equals(row, other, true);
  }

  isSpelledAlike(row: Row, other: Row): boolean {
    return row === other || this.equals(row, other, false);
  }

  /** The line that it is on now, or `NONE`. */
  line(row: Row): Line {
    return this.records.get(row, LINE);
  }

  /** The line that it has in the file, or `NONE` if an operation brought it. */
  origin(row: Row): Line {
    return this.records.get(row, ORIGIN);
  }

  next(row: Row): Row {
    return this.nexts.get(row);
  }

  previous(row: Row): Row {
    return this.previouses.get(row);
  }

  /** The row whose place on the line it has taken by a rename, else itself. */
  placeOf(row: Row): Row {
    return this.replaced.get(row) || row;
  }

  takePlaceOf(row: Row, old: Row): void {
    this.replaced.set(row, this.placeOf(old));
  }

  /** Puts a row on a line, between two neighbours that may be `NONE`. Only `Lines` calls it. */
  link(row: Row, line: Line, previous: Row, next: Row): void {
    this.records.set(row, LINE, line);
    if (previous !== NONE) this.join(previous, row);
    if (next !== NONE) this.join(row, next);
  }

  /** Takes a row off its line. Only `Lines` calls it. */
  unlink(row: Row): void {
    const previous = this.previous(row);
    const next = this.next(row);
    this.records.set(row, LINE, NONE);
    if (previous === NONE && next === NONE) return;
    this.nexts.set(row, NONE);
    this.previouses.set(row, NONE);
    this.join(previous, next);
  }

  private join(left: Row, right: Row): void {
    if (left !== NONE) this.nexts.set(left, right);
    if (right !== NONE) this.previouses.set(right, left);
  }

  private equals(row: Row, other: Row, inAnyCase: boolean): boolean {
    const length = this.length(row);
    return length === this.length(other) && this.text.equals(this.start(row), this.start(other), length, inAnyCase);
  }
}
