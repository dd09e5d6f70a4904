import { Cursor, endsWord, LF } from '../syntax/cursor.ts';
import { HashTable } from './hash-table.ts';
import { BYTES_A_NAME, Rows } from './rows.ts';

const SAMPLES = 16;
const SAMPLE_BYTES = 2048;
const WORTH_SAMPLES = 1024 * 1024;

/** About how many names a text has. A table that must grow is held twice over for a moment. */
function expectedNames(bytes: Buffer): number {
  if (bytes.length < WORTH_SAMPLES) return bytes.length / BYTES_A_NAME;
  let [names, read] = [0, 0];
  for (let sample = 0; sample < SAMPLES; sample++) {
    const at = Math.floor((sample * bytes.length) / SAMPLES);
    const window = bytes.subarray(at, at + SAMPLE_BYTES);
    const lines = window.subarray(window.indexOf(LF) + 1, window.lastIndexOf(LF) + 1);
    for (const cursor = new Cursor(lines); cursor.next(); ) names += cursor.count;
    read += lines.length;
  }
  return read === 0 ? bytes.length / BYTES_A_NAME : (1.05 * bytes.length * names) / read;
}

/** Numbers the names of one text from 0, in the order in which they first come, without making strings of them. */
export class NameTable {
  readonly expected: number;
  private readonly bytes: Buffer;
  private readonly starts: Rows;
  private readonly table: HashTable;
  private last = -1;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.expected = expectedNames(bytes);
    this.starts = new Rows(1, this.expected * BYTES_A_NAME);
    this.table = new HashTable(this.expected);
  }

  /** The number of a name on the cursor's line, which must lie in the table's text. */
  add(cursor: Cursor, index: number): number {
    const known = this.lookUp(cursor, index);
    if (known !== -1) return known;
    this.starts.set(this.starts.add(), 0, cursor.starts[index] as number);
    return this.table.add(cursor.hashes[index] as number);
  }

  /** The number of a name on a line of any text, or -1. */
  find(cursor: Cursor, index: number): number {
    // Two versions of a list are mostly in one order, and a slot is seldom in the processor's cache.
    if (this.last + 1 < this.starts.length && this.is(this.last + 1, cursor, index)) return ++this.last;
    const number = this.lookUp(cursor, index);
    if (number !== -1) this.last = number;
    return number;
  }

  /** Whether the letters also have the same case. */
  isSpelledAlike(number: number, { bytes, starts, ends }: Cursor, index: number): boolean {
    const end = ends[index] as number;
    for (let at = starts[index] as number, own = this.starts.get(number, 0); at < end; at++, own++) {
      if (bytes[at] !== this.bytes[own]) return false;
    }
    return true;
  }

  /** As the text first has it. */
  spelling(number: number): string {
    const start = this.starts.get(number, 0);
    let end = start;
    while (end < this.bytes.length && !endsWord(this.bytes[end] as number)) end++;
    return this.bytes.toString('latin1', start, end);
  }

  /** It cannot be used afterwards. */
  release(): void {
    this.starts.release();
    this.table.release();
  }

  private is(number: number, { bytes, starts, ends }: Cursor, index: number): boolean {
    const text = this.bytes;
    const end = ends[index] as number;
    let own = this.starts.get(number, 0);
    let at = starts[index] as number;
    if (bytes === text && at === own) return true;
    for (; at < end; at++, own++) {
      const byte = bytes[at] as number;
      if (byte !== text[own] && ((byte ^ 0x20) !== text[own] || (byte | 0x20) < 97 || (byte | 0x20) > 122))
        return false;
    }
    return own === text.length || endsWord(text[own] as number);
  }

  private lookUp(cursor: Cursor, index: number): number {
    const hash = cursor.hashes[index] as number;
    let number = this.table.first(hash);
    while (number !== -1 && !this.is(number, cursor, index)) number = this.table.next(hash);
    return number;
  }
}
