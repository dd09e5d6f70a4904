// A unified diff in linear time. Myers' algorithm, which the diff libraries use, is quadratic in the number of
// changes, and a batch can make a hundred thousand.
import { decodeUtf16, detectUtf16, fromRaw, textToBytes } from '../syntax/encoding.ts';

const CONTEXT = 3;

/** Old lines `a` to `aEnd` became new lines `b` to `bEnd`. */
export interface Hunk {
  a: number;
  aEnd: number;
  b: number;
  bEnd: number;
}

/** Empty when the two are equal. Either side may be damaged or no text at all. */
export function unifiedDiff(label: string, before: Buffer, after: Buffer): string {
  if (before === after || before.equals(after)) return '';
  const [old, fresh] = [linesOf(rawOf(before)), linesOf(rawOf(after))];
  const changes = findHunks(old, fresh);
  const output = [`--- ${label}\n+++ ${label}\n`];
  const print = (sign: string, lines: string[], from: number, to: number): void => {
    for (let at = from; at < to; at++) {
      const line = fromRaw(lines[at] as string);
      const endsInCr = line.endsWith('\r') && !lines[0]?.endsWith('\n');
      output.push(sign + line + (line.endsWith('\n') ? '' : endsInCr ? '\n' : '\n\\ No newline at end of file\n'));
    }
  };

  for (let index = 0; index < changes.length; ) {
    const hunk = [changes[index++] as Hunk];
    const last = (): Hunk => hunk[hunk.length - 1] as Hunk;
    while (index < changes.length && (changes[index] as Hunk).a - last().aEnd <= 2 * CONTEXT) {
      hunk.push(changes[index++] as Hunk);
    }
    const first = hunk[0] as Hunk;
    const lead = Math.min(CONTEXT, first.a);
    const trail = Math.min(CONTEXT, old.length - last().aEnd);
    output.push(
      `@@ -${range(first.a - lead, last().aEnd + trail)} +${range(first.b - lead, last().bEnd + trail)} @@\n`,
    );
    let printed = first.a - lead;
    for (const { a, aEnd, b, bEnd } of hunk) {
      print(' ', old, printed, a);
      print('-', old, a, aEnd);
      print('+', fresh, b, bEnd);
      printed = aEnd;
    }
    print(' ', old, printed, printed + trail);
  }
  return output.join('');
}

function range(from: number, to: number): string {
  return `${to === from ? from : from + 1},${to - from}`;
}

/** A file in an encoding that extends ASCII, whatever state it is in. */
export function rawBytesOf(bytes: Buffer): Buffer {
  const utf16 = detectUtf16(bytes);
  return utf16 ? textToBytes(decodeUtf16(bytes, utf16)) : bytes;
}

function rawOf(bytes: Buffer): string {
  return rawBytesOf(bytes).toString('latin1');
}

export function linesOf(raw: string): string[] {
  const newline = raw.includes('\n') ? '\n' : '\r';
  const lines: string[] = [];
  for (let at = 0; at < raw.length; ) {
    const end = raw.indexOf(newline, at) + 1 || raw.length;
    lines.push(raw.slice(at, end));
    at = end;
  }
  return lines;
}

export function findHunks(old: string[], fresh: string[]): Hunk[] {
  const changes: Hunk[] = [];
  let [a, b] = [0, 0];
  while (a < old.length || b < fresh.length) {
    if (old[a] === fresh[b]) [a, b] = [a + 1, b + 1];
    else {
      const [aEnd, bEnd] = nextCommonLine(old, fresh, a, b);
      changes.push({ a, aEnd, b, bEnd });
      [a, b] = [aEnd, bEnd];
    }
  }
  return changes;
}

/** Walks both sides in step until one reaches a line that the other has passed. */
function nextCommonLine(old: string[], fresh: string[], a: number, b: number): [number, number] {
  const seenOld = new Map<string, number>();
  const seenFresh = new Map<string, number>();
  for (let step = 0; a < old.length && b < fresh.length; step++) {
    const [left, right] = [old[a + step], fresh[b + step]];
    if (left === undefined && right === undefined) break;
    if (left !== undefined && !seenOld.has(left)) seenOld.set(left, a + step);
    if (right !== undefined && !seenFresh.has(right)) seenFresh.set(right, b + step);
    const inFresh = left === undefined ? undefined : seenFresh.get(left);
    if (inFresh !== undefined) return [a + step, inFresh];
    const inOld = right === undefined ? undefined : seenOld.get(right);
    if (inOld !== undefined) return [inOld, b + step];
  }
  return [old.length, fresh.length];
}
