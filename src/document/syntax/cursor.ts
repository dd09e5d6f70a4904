// The only parser. This is the whole grammar of a line:
//
//   entry    = indent [ "#" blanks ] address { blanks name } [ blanks ] [ "#" comment ]
//   comment  = indent "#" anything         (when it is not a disabled entry)
//   blank    = indent
//
// A disabled entry needs at least one name, only valid ones, and must not read as a sentence. Anything else is a line
// that makes no sense.
import { addressKey, type Family } from './address.ts';
import { Decoder } from './decoder.ts';
import { SURELY_DISABLED, withoutStaysOff } from './disabled.ts';
import { isValidName, nameKey } from './name.ts';
import { isSampleAddress, readsAsSentence } from './sentence.ts';
import { commentText, HASH, LF, SPACE } from './space.ts';

const PERIOD = 46;
const ZERO = 48;
const COLON = 58;
const LONGEST_LABEL = 63;
const LONGEST_ADDRESS = 80;

// The kinds of bytes in a name. `ODD` is also the mark of a name that breaks a rule.
const DIGIT = 1;
const LETTER = 2;
const HYPHEN = 4;
const DOT = 8;
const ODD = 16;
const END = 32;
// The upper byte of a kind has the kinds that may not come next.
const AFTER_DOT = (DOT | HYPHEN) << 8;
const KINDS = new Uint16Array(256)
  .fill(ODD)
  .fill(END, 9, 14)
  .fill(DIGIT, 48, 58)
  .fill(LETTER, 65, 91)
  .fill(LETTER, 95, 96)
  .fill(LETTER, 97, 123);
KINDS.set([HYPHEN | (DOT << 8), DOT | AFTER_DOT], 45);
KINDS[SPACE] = KINDS[HASH] = END;

/** Reads one line at a time from bytes, and makes no object for it. */
export class Cursor {
  readonly bytes: Buffer;
  start: number;
  /** After the line end. */
  end: number;
  /** `false` if the line starts with `#`. */
  enabled = true;
  /** An enabled entry may have no name. */
  isEntry = false;
  /** A comment that has the form of a disabled entry, but reads as a sentence. */
  isSentence = false;
  /** How many names the line has. It is 0 for a line that is no entry. */
  count = 0;

  /** The address as it is spelled. Like all that follows, it holds only if the line is an entry. */
  ip = '';
  /** The address's key. */
  address = '';
  family: Family = 4;
  ipStart = 0;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  /** For each name, whether it is surely valid and has a dot. Such names never read as a sentence. */
  readonly isFullName: boolean[] = [];
  /** Whether all names are surely valid. Otherwise `isValidName` must decide. */
  hasPlainNames = false;
  /** The offset of the `#` that ends the names, or -1. */
  commentAt = -1;

  private readonly limit: number;
  private readonly newline: number;
  private readonly decoder = new Decoder();
  private hasFullNames = false;

  constructor(bytes: Buffer, from = 0, to = bytes.length, newline = LF) {
    this.bytes = bytes;
    this.start = this.end = from;
    this.limit = to;
    this.newline = newline;
  }

  /** Where the trailing space and the inline comment start. */
  get suffixAt(): number {
    return this.count === 0 ? this.ipStart + this.ip.length : (this.ends[this.count - 1] as number);
  }

  /** `false` if the names surely do not read as a sentence. */
  get mayBeSentence(): boolean {
    return !this.hasFullNames || isSampleAddress(this.ip);
  }

  /** Moves to the next line, or to the one that starts at `start`, if there is one. */
  next(start = this.end): boolean {
    const { bytes, limit, newline } = this;
    if (start >= limit) return false;
    this.start = start;
    this.count = 0;
    this.commentAt = -1;
    this.isSentence = false;
    const indentEnd = this.skipSpace(start);
    this.enabled = indentEnd === limit || bytes[indentEnd] !== HASH;
    this.ipStart = this.enabled ? indentEnd : this.skipSpace(indentEnd + 1);
    let at = this.readAddress(this.ipStart);
    if (this.address !== '') at = this.readNames(at);
    this.end = at >= limit ? limit : bytes[at] === newline ? at + 1 : bytes.indexOf(newline, at) + 1 || limit;
    if (!this.enabled && this.count > 0 && this.mayBeSentence) this.checkDisabledEntry(indentEnd);
    this.isEntry = this.enabled ? this.address !== '' : this.count > 0;
    return true;
  }

  /** The line, or a part of it. */
  raw(start = this.start, end = this.end): string {
    return this.decoder.raw(this.bytes, start, end, this.limit);
  }

  name(index: number): string {
    return this.raw(this.starts[index], this.ends[index]);
  }

  names(): string[] {
    const names = new Array<string>(this.count);
    for (let index = 0; index < this.count; index++) names[index] = this.name(index);
    return names;
  }

  has(key: string): boolean {
    return this.names().some((name) => nameKey(name) === key);
  }

  hasValidNames(): boolean {
    return this.hasPlainNames || this.names().every(isValidName);
  }

  /** The raw text of an entry's inline comment. */
  comment(): string | undefined {
    return (this.commentAt !== -1 && commentText(this.raw(this.commentAt))) || undefined;
  }

  /** Whether a line that is no entry has one plain name from its start to `end`. */
  isBareName(end: number): boolean {
    if (this.count > 0) return false;
    this.readNames(this.start);
    const isOne = this.count === 1 && this.starts[0] === this.start && this.ends[0] === end;
    this.count = 0;
    return isOne && this.hasPlainNames;
  }

  private checkDisabledEntry(indentEnd: number): void {
    if (!this.hasValidNames()) this.count = 0;
    else if (
      withoutStaysOff(this.raw(indentEnd, this.ipStart)) !== SURELY_DISABLED &&
      readsAsSentence(this.ip, this.names())
    ) {
      this.isSentence = true;
      this.count = 0;
    }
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
    let hasColon = false;
    let hasPeriod = false;
    for (at = from; at < limit && !endsWord(bytes[at] as number); at++) {
      hasColon ||= bytes[at] === COLON;
      hasPeriod ||= bytes[at] === PERIOD;
    }
    const mayBeAddress = hasColon || (hasPeriod && (bytes[from] as number) - ZERO <= 9);
    this.ip = mayBeAddress && at - from <= LONGEST_ADDRESS ? this.raw(from, at) : '';
    this.address = this.ip && (addressKey(this.ip) ?? '');
    this.family = hasColon ? 6 : 4;
    return at;
  }

  private readNames(from: number): number {
    const { bytes, limit } = this;
    const kinds = KINDS;
    this.hasPlainNames = this.hasFullNames = true;
    for (let at = this.skipSpace(from); ; at = this.skipSpace(at)) {
      const start = at;
      let seen = 0;
      let clashes = 0;
      let last = AFTER_DOT;
      // This loop has one branch, since the processor cannot predict where a dot comes.
      for (; at < limit; at++) {
        const kind = kinds[bytes[at] as number] as number;
        if (kind === END) break;
        seen |= kind;
        clashes |= kind & (last >> 8);
        last = kind;
      }
      if (at === start) {
        if (at < limit && bytes[at] === HASH) this.commentAt = at;
        return at;
      }
      const isWellFormed = clashes === 0 && last < HYPHEN && (seen & (LETTER | ODD)) === LETTER;
      const isPlain = isWellFormed && (at - start <= LONGEST_LABEL || isValidName(this.raw(start, at)));
      const isFull = isPlain && (seen & DOT) !== 0;
      this.hasPlainNames &&= isPlain;
      this.hasFullNames &&= isFull;
      this.starts[this.count] = start;
      this.ends[this.count] = at;
      this.isFullName[this.count++] = isFull;
    }
  }
}

/** A cursor on one raw line. */
export function cursorAt(raw: string): Cursor {
  const cursor = new Cursor(Buffer.from(raw, 'latin1'));
  cursor.next();
  return cursor;
}

/** The same, if the line is an entry. */
export function parseEntry(raw: string): Cursor | undefined {
  const cursor = cursorAt(raw);
  return cursor.isEntry ? cursor : undefined;
}

/** Whether a line has the form of an entry, even if it reads as a sentence. */
export function looksLikeEntry({ isEntry, isSentence }: Cursor): boolean {
  return isEntry || isSentence;
}

export function endsWord(byte: number): boolean {
  return KINDS[byte] === END;
}
