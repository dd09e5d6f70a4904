// The start of a diff. It splits only the stretches that differ into lines, so it is cheap whatever changed.

import { findHunks, NumberedLines } from '../diff/hunks.ts';
import { rawBytesOf } from '../document/syntax/encoding.ts';
import { withoutLineEnd } from '../document/syntax/space.ts';
import { shown } from './highlight.ts';
import type { Diff, DiffLine } from './protocol.ts';

const MAX_LINES = 1000;
// So that a long removal leaves room for what took its place.
const MAX_RUN = 200;
const CONTEXT = 3;
const WINDOW = 1024 * 1024;
const CHUNK = 4096;
const LF = 10;

/** One file, read from front to back. */
class Side {
  at = 0;
  number = 1;
  readonly bytes: Buffer;

  constructor(bytes: Buffer) {
    this.bytes = rawBytesOf(bytes);
  }

  /** Whole lines from here, up to about `end`. */
  window(end: number): { lines: NumberedLines; isLast: boolean } {
    const stop = this.bytes.indexOf(LF, Math.max(this.at, Math.min(end, this.at + WINDOW))) + 1 || this.bytes.length;
    return { lines: new NumberedLines(this.bytes.subarray(this.at, stop)), isLast: stop >= end };
  }

  pass(lines: NumberedLines, count: number): void {
    this.at += lines.startOf(count);
    this.number += count;
  }
}

/** How many bytes two buffers share at their starts, or with `backwards` at their ends. */
function shared(a: Buffer, b: Buffer, backwards = false): number {
  const most = Math.min(a.length, b.length);
  const part = (bytes: Buffer, from: number, to: number): Buffer =>
    backwards ? bytes.subarray(bytes.length - to, bytes.length - from) : bytes.subarray(from, to);
  let length = 0;
  for (const step of [CHUNK, 64, 1]) {
    while (length + step <= most && part(a, length, length + step).equals(part(b, length, length + step)))
      length += step;
  }
  return length;
}

/** Moves both sides to a few lines above their next difference. `false` if there is none. */
function skipShared(old: Side, fresh: Side): boolean {
  const [a, b] = [old.bytes.subarray(old.at), fresh.bytes.subarray(fresh.at)];
  let length = shared(a, b);
  if (length === a.length && length === b.length) return false;
  for (let lines = 0; lines <= CONTEXT && length > 0; lines++) {
    const from = length - (lines === 0 ? 1 : 2);
    length = from < 0 ? 0 : a.lastIndexOf(LF, from) + 1;
  }
  let count = 0;
  for (let at = 0; at < length; at++) if (a[at] === LF) count++;
  for (const side of [old, fresh]) [side.at, side.number] = [side.at + length, side.number + count];
  return true;
}

export function diffOf(before: Buffer, after: Buffer): Diff {
  const [old, fresh] = [new Side(before), new Side(after)];
  const diff: Diff = { lines: [], clipped: false };
  let printed = 0;
  const print = (sign: DiffLine['sign'], lines: NumberedLines, side: Side, from: number, to: number): void => {
    for (let at = from; at < Math.min(to, from + MAX_RUN); at++) {
      diff.lines.push({ sign, number: side.number + at, text: shown(withoutLineEnd(lines.raw(at))) });
    }
    if (to > from + MAX_RUN) diff.lines.push({ sign: 'gap', number: 0, text: 'and more like these' });
    if (side === fresh) printed = side.number + to;
  };

  while (skipShared(old, fresh)) {
    const tail = shared(old.bytes.subarray(old.at), fresh.bytes.subarray(fresh.at), true);
    // Some of what both end with is kept, for context.
    const cut = Math.max(0, tail - CHUNK);
    const [left, right] = [old.window(old.bytes.length - cut), fresh.window(fresh.bytes.length - cut)];
    const [a, b] = [left.lines, right.lines];
    const isLast = left.isLast && right.isLast;
    const all = findHunks(a, b);
    // One that reaches the end of a window may only seem a change.
    const sure = isLast ? all : all.filter(({ aEnd, bEnd }) => aEnd < a.length && bEnd < b.length);
    const hunks = sure.length > 0 ? sure : all;
    for (const [index, hunk] of hunks.entries()) {
      if (diff.lines.length >= MAX_LINES) return { ...diff, clipped: true };
      const lead = Math.max(0, hunk.b - CONTEXT, printed - fresh.number);
      if (printed > 0 && fresh.number + lead > printed) diff.lines.push({ sign: 'gap', number: 0, text: '' });
      print(' ', b, fresh, lead, hunk.b);
      print('-', a, old, hunk.a, hunk.aEnd);
      print('+', b, fresh, hunk.b, hunk.bEnd);
      print(' ', b, fresh, hunk.bEnd, Math.min(hunk.bEnd + CONTEXT, all[index + 1]?.b ?? b.length));
    }
    const last = sure.at(-1);
    if (isLast || !last) return { ...diff, clipped: !isLast };
    old.pass(a, last.aEnd);
    fresh.pass(b, last.bEnd);
  }
  return diff;
}
