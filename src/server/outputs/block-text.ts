import { checkEntry } from '../../document/calls.ts';
import { entryAt, hostsLine, writeEntry } from '../../document/list/text.ts';
import type { CheckedEntry } from '../../document/operation.ts';
import { checkAddress } from '../../document/syntax/address.ts';
import { Cursor } from '../../document/syntax/cursor.ts';
import { LF } from '../../document/syntax/space.ts';
import { Writer } from '../../document/syntax/writer.ts';
import { inOutputOrder, outputEntry, sortKey } from '../../formats/order.ts';
import type { HostEntry } from '../ledger/entry.ts';

// Finding an entry's place costs about as much as writing this many lines anew.
const LINES_PER_SEARCH = 30;
const TYPICAL_LINE_BYTES = 64;

interface Placed {
  key: string;
  line: string;
}

/** The entries as the checked lines of a block, in the outputs' order. A change touches only its own lines. */
export class BlockText {
  #entries: readonly HostEntry[] = [];
  #text: Buffer = Buffer.alloc(0);
  /** The memory of this text and of the one before, if they were patched. New memory costs more than the patch. */
  #memory: { current?: Buffer | undefined; earlier?: Buffer | undefined; free?: Buffer | undefined } = {};

  /** `entries` are in id order. Throws if one does not fit a hosts file. */
  of(entries: readonly HostEntry[]): Buffer {
    const { gone, fresh } = difference(this.#entries, entries);
    const isSlight = (gone.length + fresh.length) * LINES_PER_SEARCH < entries.length;
    const pieces = isSlight ? patched(this.#text, inOrder(gone), inOrder(fresh)) : undefined;
    const { text, memory } = pieces ? joined(pieces, this.#memory.free) : { text: whole(entries), memory: undefined };
    this.#text = text;
    this.#memory = { current: memory, earlier: this.#memory.current };
    this.#entries = entries;
    return this.#text;
  }

  /** Says that only the last text is still in use. The next may overwrite any other. */
  releaseEarlier(): void {
    this.#memory.free = this.#memory.earlier;
  }
}

/** The pieces as one text, in `free` if they fit. */
function joined(pieces: readonly Buffer[], free: Buffer | undefined): { text: Buffer; memory: Buffer } {
  const size = pieces.reduce((sum, { length }) => sum + length, 0);
  const memory = free && free.length >= size ? free : Buffer.allocUnsafe(size + (size >> 4));
  let length = 0;
  for (const piece of pieces) length += piece.copy(memory, length);
  return { text: memory.subarray(0, length), memory };
}

/** An entry that has not changed is the same object in both. */
function difference(old: readonly HostEntry[], now: readonly HostEntry[]): { gone: HostEntry[]; fresh: HostEntry[] } {
  const [gone, fresh]: [HostEntry[], HostEntry[]] = [[], []];
  let [left, right] = [0, 0];
  while (left < old.length && right < now.length) {
    const before = old[left] as HostEntry;
    const after = now[right] as HostEntry;
    // `===` would look into each object, which takes several times as long.
    if (Object.is(before, after)) {
      left++;
      right++;
    } else if (before.id <= after.id) gone.push(old[left++] as HostEntry);
    else fresh.push(now[right++] as HostEntry);
  }
  return { gone: gone.concat(old.slice(left)), fresh: fresh.concat(now.slice(right)) };
}

function checked(source: HostEntry): CheckedEntry {
  const entry = outputEntry(source);
  // Its names have been checked.
  if (entry.comment !== undefined) return checkEntry(entry);
  checkAddress(entry.ip);
  return entry;
}

function inOrder(entries: readonly HostEntry[]): Placed[] {
  const placed = entries.map(checked).map((entry) => ({ key: sortKey(entry), line: hostsLine(entry) }));
  return placed.sort((a, b) => (a.key < b.key ? -1 : 1));
}

function whole(entries: readonly HostEntry[]): Buffer {
  const writer = new Writer(TYPICAL_LINE_BYTES * entries.length);
  for (const source of inOutputOrder(entries)) writeEntry(writer, checked(source));
  return writer.bytes();
}

/** `undefined` if a line has a twin. Their order is that of their ids, which the text does not show. */
function patched(text: Buffer, gone: readonly Placed[], fresh: readonly Placed[]): Buffer[] | undefined {
  const splices = new Map<string, { start: number; end: number; line: string }>();
  for (const { key } of gone) {
    const start = firstFrom(text, key);
    const end = text.indexOf(LF, start) + 1;
    if (keyAt(text, end) === key) return undefined;
    splices.set(key, { start, end, line: '' });
  }
  for (const { key, line } of fresh) {
    const freed = splices.get(key);
    const start = freed?.start ?? firstFrom(text, key);
    if (freed ? freed.line !== '' : keyAt(text, start) === key) return undefined;
    splices.set(key, { start, end: freed?.end ?? start, line });
  }
  const pieces: Buffer[] = [];
  let copied = 0;
  for (const [, { start, end, line }] of [...splices].sort(([a], [b]) => (a < b ? -1 : 1))) {
    pieces.push(text.subarray(copied, start), Buffer.from(line));
    copied = end;
  }
  return [...pieces, text.subarray(copied)];
}

/** Where the first line starts that does not sort before `key`. */
function firstFrom(text: Buffer, key: string): number {
  let [low, high] = [0, text.length];
  while (low < high) {
    const start = text.lastIndexOf(LF, Math.max(0, ((low + high) >>> 1) - 1)) + 1;
    if ((keyAt(text, start) as string) < key) low = text.indexOf(LF, start) + 1;
    else high = start;
  }
  return low;
}

function keyAt(text: Buffer, start: number): string | undefined {
  const cursor = new Cursor(text, start);
  return cursor.next() ? sortKey(entryAt(cursor)) : undefined;
}
