// Today's list is yesterday's with a change here and there. To compare bytes is far cheaper than to pair names.
import { Writer } from '../list/text.ts';
import { LF } from '../syntax/cursor.ts';

// Texts that differ for longer than this are unlikely to meet again soon.
const LINES_TO_MEET = 200;

/** Both texts, less lines that they have in the same order. Each line that is left out of one is left out of the other. */
export function withoutSharedLines(old: Buffer, fresh: Buffer): [Buffer, Buffer] {
  const [gone, come] = [new Writer(0), new Writer(0)];
  for (let a = 0, b = 0; a < old.length || b < fresh.length; ) {
    const shared = sharedLength(old, a, fresh, b);
    const [aEnd, bEnd] = meeting(old, a + shared, fresh, b + shared) ?? [old.length, fresh.length];
    gone.copy(old, a + shared, aEnd);
    come.copy(fresh, b + shared, bEnd);
    [a, b] = [aEnd, bEnd];
  }
  return [gone.bytes(), come.bytes()];
}

/** In whole lines. */
function sharedLength(old: Buffer, a: number, fresh: Buffer, b: number): number {
  const most = Math.min(old.length - a, fresh.length - b);
  let length = 0;
  while (length < most && old[a + length] === fresh[b + length]) length++;
  while (length > 0 && old[a + length - 1] !== LF) length--;
  return length;
}

/** Where each text next has a line that the other has too. */
function meeting(old: Buffer, a: number, fresh: Buffer, b: number): [number, number] | undefined {
  const [inOld, inFresh] = [new Map<string, number>(), new Map<string, number>()];
  for (let [left, right, step] = [a, b, 0]; step < LINES_TO_MEET; step++) {
    const [oldLine, freshLine] = [lineAt(old, left), lineAt(fresh, right)];
    if (oldLine === '' && freshLine === '') break;
    if (oldLine !== '') inOld.set(oldLine, left);
    if (freshLine !== '') inFresh.set(freshLine, right);
    if (inFresh.has(oldLine)) return [left, inFresh.get(oldLine) as number];
    if (inOld.has(freshLine)) return [inOld.get(freshLine) as number, right];
    left += oldLine.length;
    right += freshLine.length;
  }
  return undefined;
}

/** Empty if no line end follows. */
function lineAt(text: Buffer, start: number): string {
  return text.toString('latin1', start, Math.max(start, text.indexOf(LF, start) + 1));
}
