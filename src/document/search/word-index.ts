import { type Cursor, hashName } from '../syntax/cursor.ts';
import type { Source } from '../syntax/source.ts';
import { Rows } from './rows.ts';

/** The hash of every address and name in a file with the start of its line, in typed arrays built in one pass. */
export class WordIndex {
  private readonly hashes: Rows;
  private readonly lines: Rows;
  /** Word numbers, grouped by bucket and in file order within each. */
  private readonly words: Int32Array;
  private readonly bucketStarts: Int32Array;
  private readonly shift: number;

  constructor(source: Source) {
    // Room for a typical file. Pages that are never touched take no memory.
    const hashes = new Rows(1, 3 * source.end);
    this.hashes = hashes;
    this.lines = new Rows(1, 3 * source.end);
    this.read(source.cursor());
    const count = hashes.length;
    // About eight words a bucket keeps the table small enough for the processor's cache.
    const shift = Math.min(31, Math.clz32(count) + 3);
    const starts = new Int32Array(2 ** (32 - shift) + 1);
    const words = new Int32Array(count);
    for (let word = 0; word < count; word++) (starts[bucketOf(hashes.get(word, 0), shift)] as number)++;
    for (let bucket = 1; bucket < starts.length; bucket++) (starts[bucket] as number) += starts[bucket - 1] as number;
    for (let word = count - 1; word >= 0; word--) {
      words[--(starts[bucketOf(hashes.get(word, 0), shift)] as number)] = word;
    }
    this.shift = shift;
    this.bucketStarts = starts;
    this.words = words;
  }

  /** The start of the first line at or after `from` that may have a name or an address with this key, or -1. */
  next(key: string, from: number): number {
    const { words, lines, hashes } = this;
    const hash = hashName(key);
    const bucket = bucketOf(hash, this.shift);
    const end = this.bucketStarts[bucket + 1] as number;
    let low = this.bucketStarts[bucket] as number;
    for (let high = end; high - low > 16; ) {
      const middle = (low + high) >>> 1;
      if (lines.get(words[middle] as number, 0) < from) low = middle + 1;
      else high = middle;
    }
    for (; low < end; low++) {
      const word = words[low] as number;
      if (hashes.get(word, 0) === hash && lines.get(word, 0) >= from) return lines.get(word, 0);
    }
    return -1;
  }

  private read(cursor: Cursor): void {
    while (cursor.next()) {
      if (cursor.address !== '') this.push(hashName(cursor.address), cursor.start);
      for (let index = 0; index < cursor.count; index++) this.push(cursor.hashes[index] as number, cursor.start);
    }
  }

  private push(hash: number, line: number): void {
    this.hashes.set(this.hashes.add(), 0, hash);
    this.lines.set(this.lines.add(), 0, line);
  }
}

function bucketOf(hash: number, shift: number): number {
  return Math.imul(hash, 0x9e3779b1) >>> shift;
}
