// Reads the grammar from bytes, for work on every line of a file. `grammar.ts` has the last word on a doubtful line.
import { addressKey, type Family } from './address.ts';
import { HASH, parseLine } from './grammar.ts';
import { isValidName, nameKey } from './name.ts';
import { SAMPLES } from './sentence.ts';

export const LF = 10;
export const CR = 13;
export const SPACE = 32;
const PERIOD = 46;
const ZERO = 48;
const COLON = 58;
const LONGEST_LABEL = 63;
const LONGEST_ADDRESS = 80;
const LARGEST_WINDOW = 64 * 1024;
const SAMPLE_ADDRESSES = Object.values(SAMPLES).map((ip) => Buffer.from(ip.split('.').map(Number)).readInt32BE());

// The kinds of bytes. `ODD` is also the mark of a name that breaks a rule.
const DIGIT = 1;
const LETTER = 2;
const CAPITAL = 4;
const HYPHEN = 8;
const DOT = 16;
const ODD = 32;
const END = 64;
// The upper byte has the kinds that may not come next.
const AFTER_DOT = (DOT | HYPHEN) << 8;
const KINDS = new Uint16Array(256).fill(ODD).fill(END, 9, 14).fill(DIGIT, 48, 58).fill(CAPITAL, 65, 91);
KINDS.fill(LETTER, 97, 123)
  .fill(LETTER, 95, 96)
  .set([HYPHEN | (DOT << 8), DOT | AFTER_DOT], 45);
KINDS[SPACE] = KINDS[HASH] = END;

const SEED = 0x811c9dc5 | 0;
const PRIME = 0x01000193;

/** Stands on one line at a time, and makes no object or string for it. */
export class Cursor {
  readonly bytes: Buffer;
  start: number;
  /** After the line end. */
  end: number;
  /** The address as it is spelled, and its key. Like all that follows, they hold only if the line is an entry. */
  ip = '';
  address = '';
  family: Family = 4;
  /** An IPv4 address as a signed number, else 0. */
  ipv4 = 0;
  hasZone = false;
  enabled = true;
  ipStart = 0;
  /** How many names the line has. It is 0 for a line that is no entry. */
  count = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** What `hashName` gives for each name. */
  readonly hashes: number[] = [];
  /** The offset of the `#` that ends the names, or -1. */
  commentAt = -1;

  private readonly limit: number;
  private readonly newline: number;
  /** The kinds of bytes that any name of the line has, and that all have. */
  private inAny = 0;
  private inAll = 0;
  private window = '';
  private base = 0;

  constructor(bytes: Buffer, from = 0, to = bytes.length, newline = LF) {
    this.bytes = bytes;
    this.start = this.end = from;
    this.limit = to;
    this.newline = newline;
  }

  /** Whether all names are valid at a glance. One that is not may still be valid. */
  get hasPlainNames(): boolean {
    return (this.inAny & ODD) === 0;
  }

  /** Full names alone never read as a sentence. */
  get mayBeSentence(): boolean {
    return (
      (this.inAny & ODD) !== 0 || (this.count > 1 ? (this.inAll & DOT) === 0 : SAMPLE_ADDRESSES.includes(this.ipv4))
    );
  }

  get hasCapitals(): boolean {
    return (this.inAny & CAPITAL) !== 0;
  }

  /** Moves to the next line, or to the one that starts at `start`, if there is one. */
  next(start = this.end): boolean {
    const { bytes, limit, newline } = this;
    if (start >= limit) return false;
    this.start = start;
    this.count = 0;
    this.commentAt = -1;
    let at = this.skipSpace(start);
    this.enabled = bytes[at] !== HASH;
    if (!this.enabled) at = this.skipSpace(at + 1);
    this.ipStart = at;
    at = this.readAddress(at);
    if (this.address !== '') at = this.readNames(at);
    this.end = at >= limit ? limit : bytes[at] === newline ? at + 1 : bytes.indexOf(newline, at) + 1 || limit;
    if (!this.enabled && this.count > 0 && this.mayBeSentence && !parseLine(this.raw())) this.count = 0;
    return true;
  }

  /** The line, or a part of it. To cut that from a window is several times as fast as to decode it. */
  raw(start = this.start, end = this.end): string {
    if (start < this.base || end > this.base + this.window.length) {
      const isNear = start >= this.base && start <= this.base + 2 * this.window.length;
      const size = Math.min((isNear ? 2 * this.window.length : 0) + 256, LARGEST_WINDOW);
      this.base = start;
      this.window = this.bytes.toString('latin1', start, Math.max(end, start + size));
    }
    return this.window.slice(start - this.base, end - this.base);
  }

  name(index: number): string {
    return this.raw(this.starts[index], this.ends[index]);
  }

  names(): string[] {
    const names = [this.name(0)];
    for (let index = 1; index < this.count; index++) names.push(this.name(index));
    return names;
  }

  has(key: string): boolean {
    const hash = hashName(key);
    for (let index = 0; index < this.count; index++) {
      if (this.hashes[index] === hash && nameKey(this.name(index)) === key) return true;
    }
    return false;
  }

  /** Whether a line that is no entry has one plain name from its start to `end`. */
  isBareName(end: number): boolean {
    if (this.count > 0) return false;
    this.readNames(this.start);
    const isOne = this.count === 1 && this.starts[0] === this.start && this.ends[0] === end;
    this.count = 0;
    return isOne && this.hasPlainNames;
  }

  private skipSpace(from: number): number {
    const { bytes, limit, newline } = this;
    let at = from;
    for (; at < limit; at++) {
      const byte = bytes[at] as number;
      if (byte > SPACE || byte === newline || !endsWord(byte)) break;
    }
    return at;
  }

  private readAddress(from: number): number {
    const { bytes, limit, ip } = this;
    // A blocklist repeats one address on every line.
    let at = from;
    while (at - from < ip.length && bytes[at] === ip.charCodeAt(at - from)) at++;
    if (at - from === ip.length && at < limit && endsWord(bytes[at] as number)) return at;
    let number = 0;
    let part = -1;
    let dots = 0;
    for (at = from; at < limit; at++) {
      const digit = (bytes[at] as number) - ZERO;
      if (digit >= 0 && digit <= 9 && part !== 0 && part < 26) part = Math.max(part, 0) * 10 + digit;
      else if (digit !== PERIOD - ZERO || part < 0 || part > 255) break;
      else {
        number = (number << 8) | part;
        part = -1;
        dots++;
      }
    }
    const isIpv4 = dots === 3 && part >= 0 && part <= 255 && (at === limit || endsWord(bytes[at] as number));
    let hasColon = false;
    for (; at < limit && !endsWord(bytes[at] as number); at++) hasColon ||= bytes[at] === COLON;
    this.ip = isIpv4 || (hasColon && at - from <= LONGEST_ADDRESS) ? this.raw(from, at) : '';
    this.address = hasColon ? (addressKey(this.ip) ?? '') : this.ip;
    this.family = hasColon ? 6 : 4;
    this.ipv4 = isIpv4 ? (number << 8) | part : 0;
    this.hasZone = hasColon && this.ip.includes('%');
    return at;
  }

  private readNames(from: number): number {
    const { bytes, limit } = this;
    const kinds = KINDS;
    this.inAny = 0;
    this.inAll = DOT;
    for (let at = this.skipSpace(from); ; at = this.skipSpace(at)) {
      const start = at;
      let hash = SEED;
      let seen = 0;
      let clashes = 0;
      let last = AFTER_DOT;
      // It has one branch, since the processor cannot foresee where a dot comes.
      for (; at < limit; at++) {
        const byte = bytes[at] as number;
        const kind = kinds[byte] as number;
        if (kind === END) break;
        seen |= kind;
        clashes |= kind & (last >> 8);
        last = kind;
        hash = Math.imul(hash ^ (byte | 0x20), PRIME);
      }
      if (at === start) {
        if (at < limit && bytes[at] === HASH) this.commentAt = at;
        return at;
      }
      const isPlain = clashes === 0 && last < HYPHEN && (seen & (LETTER | CAPITAL)) !== 0;
      this.inAny |= isPlain && (at - start <= LONGEST_LABEL || isValidName(this.raw(start, at))) ? seen : seen | ODD;
      this.inAll &= seen;
      this.starts[this.count] = start;
      this.ends[this.count] = at;
      this.hashes[this.count++] = hash >> 1;
    }
  }
}

/** A cursor on one raw line. */
export function cursorAt(raw: string): Cursor {
  const cursor = new Cursor(Buffer.from(raw, 'latin1'));
  cursor.next();
  return cursor;
}

export function endsWord(byte: number): boolean {
  return KINDS[byte] === END;
}

let lastKey = '';
let lastHash = SEED >> 1;

/** FNV-1a, blind to letter case. It has 31 bits, since a small integer needs no box. */
export function hashName(key: string): number {
  // Each table that is asked about a name wants its hash.
  if (key === lastKey) return lastHash;
  let hash = SEED;
  for (let at = 0; at < key.length; at++) hash = Math.imul(hash ^ (key.charCodeAt(at) | 0x20), PRIME);
  lastKey = key;
  lastHash = hash >> 1;
  return lastHash;
}
