// A unified diff.
import { fromRaw, rawBytesOf } from '../document/syntax/encoding.ts';
import { CR } from '../document/syntax/space.ts';
import { findHunks, type Hunk, NumberedLines } from './hunks.ts';

const CONTEXT = 3;
const LINES_A_PIECE = 2000;

/** In pieces of whole lines, and none when the two are equal. Either side may be damaged or no text at all. */
export function* unifiedDiff(label: string, before: Buffer, after: Buffer): Generator<string> {
  if (before === after || before.equals(after)) return;
  let piece = [`--- ${label}\n+++ ${label}\n`];
  for (const line of diffLines(new NumberedLines(rawBytesOf(before)), new NumberedLines(rawBytesOf(after)))) {
    if (piece.push(line) < LINES_A_PIECE) continue;
    yield piece.join('');
    piece = [];
  }
  yield piece.join('');
}

function* diffLines(old: NumberedLines, fresh: NumberedLines): Generator<string> {
  const changes = findHunks(old, fresh);
  for (let index = 0; index < changes.length; ) {
    const hunk = [changes[index++] as Hunk];
    const last = (): Hunk => hunk[hunk.length - 1] as Hunk;
    while (index < changes.length && (changes[index] as Hunk).a - last().aEnd <= 2 * CONTEXT) {
      hunk.push(changes[index++] as Hunk);
    }
    const first = hunk[0] as Hunk;
    const lead = Math.min(CONTEXT, first.a);
    const trail = Math.min(CONTEXT, old.length - last().aEnd);
    yield `@@ -${range(first.a - lead, last().aEnd + trail)} +${range(first.b - lead, last().bEnd + trail)} @@\n`;
    let printed = first.a - lead;
    for (const { a, aEnd, b, bEnd } of hunk) {
      yield* signed(' ', old, printed, a);
      yield* signed('-', old, a, aEnd);
      yield* signed('+', fresh, b, bEnd);
      printed = aEnd;
    }
    yield* signed(' ', old, printed, printed + trail);
  }
}

function* signed(sign: string, lines: NumberedLines, from: number, to: number): Generator<string> {
  for (let at = from; at < to; at++) {
    const line = fromRaw(lines.raw(at));
    const endsInCr = lines.newline === CR && line.endsWith('\r');
    yield sign + line + (line.endsWith('\n') ? '' : endsInCr ? '\n' : '\n\\ No newline at end of file\n');
  }
}

function range(from: number, to: number): string {
  return `${to === from ? from : from + 1},${to - from}`;
}
