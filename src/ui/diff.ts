// The start of a diff, and a summary of all of it. Only the stretch between the first and the last difference is split into lines.
import { findHunks, NumberedLines } from '../diff/hunks.ts';
import { commonPrefixLength } from '../disk/common-prefix.ts';
import { rawBytesOf } from '../document/syntax/encoding.ts';
import { uncheckedSource } from '../document/syntax/source.ts';
import { LF, withoutLineEnd } from '../document/syntax/space.ts';
import { shown } from './highlight.ts';
import { impactOf, type Side } from './impact.ts';
import type { Diff, DiffLine } from './protocol.ts';

const MAX_LINES = 1000;
// So that a long removal leaves room for what took its place.
const MAX_RUN = 200;
const CONTEXT = 3;
const CHUNK = 4096;

/** Both files without most of what they start and end with. What is kept of that gives the context. */
function sidesOf(old: Buffer, fresh: Buffer): [Side, Side] {
  let base = commonPrefixLength(old, fresh);
  for (let lines = 0; lines <= CONTEXT && base > 0; lines++) {
    const from = base - (lines === 0 ? 1 : 2);
    base = from < 0 ? 0 : old.lastIndexOf(LF, from) + 1;
  }
  const chunkOf = (bytes: Buffer, tail: number): Buffer => bytes.subarray(-tail - CHUNK, bytes.length - tail);
  const most = Math.min(old.length, fresh.length) - base;
  let tail = 0;
  while (tail + CHUNK <= most && chunkOf(old, tail).equals(chunkOf(fresh, tail))) tail += CHUNK;
  const cut = old.length - (old.indexOf(LF, old.length - tail + CHUNK) + 1 || old.length);
  const sideOf = (bytes: Buffer): Side => ({
    bytes,
    base,
    lines: new NumberedLines(bytes.subarray(base, bytes.length - cut)),
  });
  return [sideOf(old), sideOf(fresh)];
}

export function diffOf(before: Buffer, after: Buffer): Diff {
  const [old, fresh] = sidesOf(rawBytesOf(before), rawBytesOf(after));
  const hunks = findHunks(old.lines, fresh.lines);
  const first = uncheckedSource(old.bytes).lineNumber(old.base);
  const diff: Diff = { lines: [], clipped: false, impact: impactOf(old, fresh, hunks) };
  const print = (sign: DiffLine['sign'], { lines }: Side, from: number, to: number): void => {
    for (let at = from; at < Math.min(to, from + MAX_RUN); at++) {
      diff.lines.push({ sign, number: first + at, text: shown(withoutLineEnd(lines.raw(at))) });
    }
    const more = to - from - MAX_RUN;
    if (more > 0) diff.lines.push({ sign: 'gap', number: 0, text: `and ${more.toLocaleString('en')} more like these` });
  };
  let printed = 0;
  for (const [index, { a, aEnd, b, bEnd }] of hunks.entries()) {
    if (diff.lines.length >= MAX_LINES) return { ...diff, clipped: true };
    const lead = Math.max(b - CONTEXT, printed);
    if (index > 0 && lead > printed) diff.lines.push({ sign: 'gap', number: 0, text: '' });
    printed = Math.min(bEnd + CONTEXT, hunks[index + 1]?.b ?? fresh.lines.length);
    print(' ', fresh, lead, b);
    print('-', old, a, aEnd);
    print('+', fresh, b, bEnd);
    print(' ', fresh, bEnd, printed);
  }
  return diff;
}
