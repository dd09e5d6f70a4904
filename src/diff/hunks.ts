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

/** Says whether two sides may be joined again at a line with this hash. */
type Anchors = (hash: number) => boolean;

/** Joins the sides at lines that each has once, and only between those at any. A blank line would pair one block with the next. */
export function findHunks(old: NumberedLines, fresh: NumberedLines): Hunk[] {
  const whole = trimmed(old, fresh, { a: 0, aEnd: old.length, b: 0, bEnd: fresh.length });
  const isOneSided = ({ a, aEnd, b, bEnd }: Hunk): boolean => a === aEnd || b === bEnd;
  const coarse = hunksIn(old, fresh, whole, isOneSided(whole) ? () => false : singleLines(old, fresh, whole));
  return coarse.flatMap((hunk) => (isOneSided(hunk) ? hunk : hunksIn(old, fresh, hunk, () => true)));
}

function trimmed(old: NumberedLines, fresh: NumberedLines, { a, aEnd, b, bEnd }: Hunk): Hunk {
  for (; a < aEnd && b < bEnd && old.equals(a, fresh, b); a++) b++;
  for (; a < aEnd && b < bEnd && old.equals(aEnd - 1, fresh, bEnd - 1); aEnd--) bEnd--;
  return { a, aEnd, b, bEnd };
}

/** Counts lines by a part of their hash. Two that share it pass for repeated, which only costs an anchor. */
function singleLines(old: NumberedLines, fresh: NumberedLines, { a, aEnd, b, bEnd }: Hunk): Anchors {
  const mask = 2 ** Math.min(24, Math.ceil(Math.log2(aEnd - a + bEnd - b)) + 6) - 1;
  const counts = new Uint8Array(mask + 1);
  const count = (lines: NumberedLines, from: number, to: number, once: number): void => {
    for (let line = from; line < to; line++) {
      const slot = lines.hash(line) & mask;
      const known = counts[slot] as number;
      counts[slot] = known | once | ((known & once) << 2);
    }
  };
  count(old, a, aEnd, 1);
  count(fresh, b, bEnd, 2);
  return (hash) => counts[hash & mask] === (1 | 2);
}

function hunksIn(old: NumberedLines, fresh: NumberedLines, part: Hunk, anchors: Anchors): Hunk[] {
  const hunks: Hunk[] = [];
  for (let { a, b } = part; a < part.aEnd || b < part.bEnd; ) {
    if (a < part.aEnd && b < part.bEnd && old.equals(a, fresh, b)) {
      a++;
      b++;
    } else {
      const [aEnd, bEnd] = nextCommonLine(new Walk(old, a, part.aEnd, anchors), new Walk(fresh, b, part.bEnd, anchors));
      const hunk = trimmed(old, fresh, { a, aEnd, b, bEnd });
      hunks.push(hunk);
      [a, b] = [hunk.aEnd, hunk.bEnd];
    }
  }
  return hunks;
}

/** Walks both sides in step until one reaches a line that the other has passed. */
function nextCommonLine(left: Walk, right: Walk): [number, number] {
  const hasBoth = !left.isOver && !right.isOver;
  while (hasBoth && !(left.isOver && right.isOver)) {
    const [hasLeft, hasRight] = [left.step(), right.step()];
    const inFresh = hasLeft ? right.find(left) : -1;
    if (inFresh !== -1) return [left.at, inFresh];
    const inOld = hasRight ? left.find(right) : -1;
    if (inOld !== -1) return [inOld, right.at];
  }
  return [left.to, right.to];
}

/** Goes down one side, and remembers where it first met each line. */
class Walk {
  at: number;
  readonly to: number;
  private readonly anchors: Anchors;
  private hash = 0;
  private readonly lines: NumberedLines;
  private readonly from: number;
  private readonly passed = new HashTable();

  constructor(lines: NumberedLines, from: number, to: number, anchors: Anchors) {
    this.to = to;
    this.anchors = anchors;
    this.lines = lines;
    this.from = from;
    this.at = from - 1;
  }

  get isOver(): boolean {
    return this.at + 1 >= this.to;
  }

  /** Says whether it stands on another line that is an anchor. */
  step(): boolean {
    if (this.isOver) return false;
    this.hash = this.lines.hash(++this.at);
    if (!this.anchors(this.hash)) return false;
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
