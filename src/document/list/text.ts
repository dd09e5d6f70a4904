// A list is checked entries as UTF-8 text, one on a line and as a block would hold them. A million take 30 MB that way.
import type { CheckedEntry } from '../edit/operation.ts';
import { Cursor, LF, SPACE } from '../syntax/cursor.ts';
import { fromRaw, toRaw } from '../syntax/encoding.ts';
import { HASH, trimSpace } from '../syntax/grammar.ts';
import { release } from '../syntax/release.ts';
import { DISABLED, readsAsSentence, SURELY_DISABLED } from '../syntax/sentence.ts';

// With this much on a line, a comment is sure to fit.
export const SHORT_LINE = 400;
const TAB = 9;
const TILDE = 126;

export function hostsLine(entry: { ip: string; names: readonly string[]; enabled: boolean; comment?: string }): string {
  const { ip, names, enabled, comment } = entry;
  return `${enabled ? '' : readsAsSentence(ip, names) ? SURELY_DISABLED : DISABLED}${ip} ${names.join(' ')}${comment ? ` # ${comment}` : ''}\n`;
}

/** The entry on the cursor's line, with all its names or with these. */
export function entryAt(cursor: Cursor, names = cursor.count > 0 ? cursor.names() : []): CheckedEntry {
  const { ip, enabled, commentAt } = cursor;
  const comment = commentAt === -1 ? '' : fromRaw(trimSpace(cursor.raw(commentAt + 1)));
  return { ip, names, enabled, comment: comment || undefined };
}

export function entriesOf(text: Buffer): CheckedEntry[] {
  const entries: CheckedEntry[] = [];
  for (const cursor = new Cursor(text); cursor.next(); ) entries.push(entryAt(cursor));
  return entries;
}

/** Whether the cursor is on an entry that would pass every check as it is. */
export function isPlainEntry(cursor: Cursor): boolean {
  const { count, commentAt, start, end, bytes } = cursor;
  if (count === 0 || !cursor.hasPlainNames) return false;
  return commentAt === -1 || (end - start <= SHORT_LINE && isPlainText(bytes, commentAt, end));
}

/** Printable ASCII and space, up to the line end. */
export function isPlainText(bytes: Buffer, from: number, to: number): boolean {
  for (let at = from; at < to; at++) {
    const byte = bytes[at] as number;
    if (byte > TILDE || (byte < SPACE && byte !== TAB && byte !== LF)) return false;
  }
  return true;
}

/** Bytes that are written piece by piece. Neighbouring ranges of one buffer are copied as one. */
export class Writer {
  private readonly expected: number;
  /** Taken at the first write. A large one has V8 free the copies that reading an input has left. */
  private buffer: Buffer = Buffer.alloc(0);
  private used = 0;
  private source: Buffer | undefined;
  private from = 0;
  private to = 0;

  /** Takes the memory to write to, or about its size. Pages that are never touched take none, so that may be generous. */
  constructor(room: Buffer | number) {
    if (typeof room !== 'number') this.buffer = room;
    this.expected = typeof room === 'number' ? room : 0;
  }

  get length(): number {
    return this.used + this.to - this.from;
  }

  /** Whether what `bytes` gave is memory of its own. */
  get hasCopied(): boolean {
    return this.used > 0;
  }

  copy(source: Buffer, from: number, to: number): void {
    if (source !== this.source || from !== this.to) {
      this.flush();
      this.source = source;
      this.from = from;
    }
    this.to = to;
  }

  /** Raw text. */
  write(text: string): void {
    this.flush();
    this.reserve(text.length);
    const { buffer, used } = this;
    const { length } = text;
    if (length > 64) buffer.write(text, used, 'latin1');
    else for (let at = 0; at < length; at++) buffer[used + at] = text.charCodeAt(at);
    this.used += length;
  }

  entry(entry: CheckedEntry): void {
    const { ip, names, enabled, comment } = entry;
    if (!enabled || comment) {
      this.write(toRaw(hostsLine(entry)));
      return;
    }
    // Addresses and names are ASCII, and to join them first would take longer than to write them.
    this.write(ip);
    for (const name of names) {
      this.write(' ');
      this.write(name);
    }
    this.write('\n');
  }

  /** The plain entry on the cursor's line, with the spacing of a new line. */
  plainEntry(cursor: Cursor): void {
    const { bytes, ip, ipStart, end, starts, ends, count, commentAt } = cursor;
    if ((!cursor.enabled && !hasTidyMarker(cursor)) || (commentAt !== -1 && !hasTidyComment(cursor))) {
      this.entry(entryAt(cursor));
      return;
    }
    if (!cursor.enabled) this.copy(bytes, cursor.start, ipStart);
    const namesEnd = ends[count - 1] as number;
    this.copy(bytes, ipStart, ipStart + ip.length);
    for (let index = 0; index < count; index++) {
      const at = starts[index] as number;
      if (bytes[at - 1] !== SPACE) this.write(' ');
      this.copy(bytes, bytes[at - 1] === SPACE ? at - 1 : at, ends[index] as number);
    }
    if (commentAt !== -1 || bytes[namesEnd] === LF) this.copy(bytes, namesEnd, end);
    else this.write('\n');
  }

  /** All that has been written. If that is one range of a buffer, it is no copy. */
  bytes(): Buffer {
    if (this.used === 0 && this.source) return this.source.subarray(this.from, this.to);
    this.flush();
    return this.buffer.subarray(0, this.used);
  }

  private flush(): void {
    const { source, from, to } = this;
    if (!source) return;
    this.reserve(to - from);
    const { buffer } = this;
    let { used } = this;
    if (to - from > 128) used += source.copy(buffer, used, from, to);
    else for (let at = from; at < to; at++) buffer[used++] = source[at] as number;
    this.used = used;
    this.source = undefined;
    this.from = this.to = 0;
  }

  private reserve(size: number): void {
    if (this.used + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(2 * this.used + size, this.expected));
    this.buffer.copy(larger, 0, 0, this.used);
    release(this.buffer);
    this.buffer = larger;
  }
}

function hasTidyMarker({ bytes, start, ipStart, mayBeSentence }: Cursor): boolean {
  return !mayBeSentence && ipStart === start + DISABLED.length && bytes[start + 1] === SPACE && bytes[start] === HASH;
}

function hasTidyComment({ bytes, ends, count, commentAt: at, end }: Cursor): boolean {
  const opens = at === (ends[count - 1] as number) + 1 && bytes[at - 1] === SPACE && bytes[at + 1] === SPACE;
  return opens && (bytes[at + 2] ?? 0) > SPACE && bytes[end - 1] === LF && (bytes[end - 2] as number) > SPACE;
}
