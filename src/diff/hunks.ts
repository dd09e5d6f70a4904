// Finds the lines that differ in linear time. Myers' algorithm, which the diff libraries use, is quadratic in the number
// of changes, and a batch can make a hundred thousand.
import { CR, LF } from '../document/syntax/space.ts';
import { IntList, NONE } from '../document/table/column.ts';
import { HashTable, mixHash } from '../document/table/hash-table.ts';

// Past this many lines that differ on both sides, a walk remembers only one in `SAMPLE`, which bounds its memory.
const REMEMBERED = 500_000;
const SAMPLE = 16;

/** Old lines `a` to `aEnd` became new lines `b` to `bEnd`. */
export interface Hunk {
  a: number;
  aEnd: number;
  b: number;
  bEnd: number;
}

/** Any bytes by line number, with their line ends. */
export class NumberedLines {
  readonly length: number;
  readonly newline: number;
  private readonly bytes: Buffer;
  private readonly starts: IntList;

  constructor(bytes: Buffer) {
    const starts = new IntList();
    const newline = bytes.includes(LF) ? LF : CR;
    starts.push(0);
    for (let at = 1; at <= bytes.length; at++) {
      if (bytes[at - 1] === newline || at === bytes.length) starts.push(at);
    }
    this.bytes = bytes;
    this.newline = newline;
    this.starts = starts;
    this.length = starts.length - 1;
  }

  startOf(line: number): number {
    return this.starts.get(line);
  }

  raw(line: number): string {
    return this.bytes.toString('latin1', this.startOf(line), this.startOf(line + 1));
  }

  hash(line: number): number {
    const { bytes } = this;
    let hash = 0;
    for (let at = this.startOf(line), end = this.startOf(line + 1); at < end; at++) {
      hash = mixHash(hash, bytes[at] as number);
    }
    return hash >> 1;
  }

  equals(line: number, other: NumberedLines, otherLine: number): boolean {
    const [start, end] = [this.startOf(line), this.startOf(line + 1)];
    const shift = other.startOf(otherLine) - start;
    if (other.startOf(otherLine + 1) !== end + shift) return false;
    for (let at = start; at < end; at++) if (this.bytes[at] !== other.bytes[at + shift]) return false;
    return true;
  }
}

export function findHunks(old: NumberedLines, fresh: NumberedLines): Hunk[] {
  const hunks: Hunk[] = [];
  for (let a = 0, b = 0; a < old.length || b < fresh.length; ) {
    if (a < old.length && b < fresh.length && old.equals(a, fresh, b)) {
      a++;
      b++;
    } else {
      let [aEnd, bEnd] = nextCommonLine(old, fresh, a, b);
      while (aEnd > a && bEnd > b && old.equals(aEnd - 1, fresh, bEnd - 1)) [aEnd, bEnd] = [aEnd - 1, bEnd - 1];
      hunks.push({ a, aEnd, b, bEnd });
      [a, b] = [aEnd, bEnd];
    }
  }
  return hunks;
}

/** Walks both sides in step until one reaches a line that the other has passed. */
function nextCommonLine(old: NumberedLines, fresh: NumberedLines, a: number, b: number): [number, number] {
  const [left, right] = [new Walk(old, a), new Walk(fresh, b)];
  while (a < old.length && b < fresh.length && !(left.isOver && right.isOver)) {
    const [hasLeft, hasRight] = [left.step(), right.step()];
    const inFresh = hasLeft ? right.find(left) : -1;
    if (inFresh !== -1) return [left.at, inFresh];
    const inOld = hasRight ? left.find(right) : -1;
    if (inOld !== -1) return [inOld, right.at];
  }
  return [old.length, fresh.length];
}

/** Goes down one side, and remembers where it first met each line. */
class Walk {
  at: number;
  private hash = 0;
  private readonly lines: NumberedLines;
  private readonly from: number;
  private readonly passed = new HashTable();

  constructor(lines: NumberedLines, from: number) {
    this.lines = lines;
    this.from = from;
    this.at = from - 1;
  }

  get isOver(): boolean {
    return this.at + 1 >= this.lines.length;
  }

  /** Says whether there was another line. */
  step(): boolean {
    if (this.isOver) return false;
    this.hash = this.lines.hash(++this.at);
    const isKept = this.at - this.from < REMEMBERED || (this.hash >> 8) % SAMPLE === 0;
    if (isKept && this.find(this) === -1) this.passed.add(this.hash, this.at + 1);
    return true;
  }

  /** Where it met the line that a walk stands on, or -1. */
  find({ lines, at, hash }: Walk): number {
    for (let number = this.passed.first(hash); number !== NONE; number = this.passed.next(hash)) {
      if (this.lines.equals(number - 1, lines, at)) return number - 1;
    }
    return -1;
  }
}
