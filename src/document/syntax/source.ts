import { HostsError } from '../../errors.ts';
import { Cursor } from './cursor.ts';
import { detectUtf16, type Utf16, utf16ToBytes } from './encoding.ts';
import { LineNumbers } from './line-numbers.ts';
import { CR, LF } from './space.ts';

const MAX_FILE_BYTES = 512 * 1024 * 1024;

// Small enough for the young generation of the heap, large enough to hide the cost of a call.
const WINDOW_BYTES = 64 * 1024;

/** Throws `ERR_TOO_LARGE`. A larger file could not be read again, even by `undo`. */
export function assertFits(size: number): void {
  if (size <= MAX_FILE_BYTES) return;
  const what = `That would make the file ${Math.ceil(size / 2 ** 20)} MiB, and the limit for a hosts file is 512 MiB`;
  throw new HostsError('ERR_TOO_LARGE', `${what}. Nothing was changed.`);
}

/** A file's bytes, addressed by line without ever being split into lines. */
export class Source {
  /** The file as it was given. */
  readonly original: Buffer;
  /** The same content in an encoding that extends ASCII. Every offset refers to this. */
  readonly bytes: Buffer;
  readonly utf16: Utf16 | undefined;
  /** Where the first line starts, after any byte-order mark. */
  readonly start: number;
  readonly end: number;
  /** The byte that ends a line. */
  readonly newline: typeof LF | typeof CR;
  /** The first line's line end, if it has one. */
  readonly eol: string | undefined;

  private readonly numbers: LineNumbers;

  /** Throws `ERR_TOO_LARGE` and `ERR_NOT_TEXT`, unless the caller has `decoded` the file already. */
  constructor(original: Buffer, decoded?: { bytes: Buffer; utf16?: Utf16 | undefined }) {
    if (!decoded && original.length > MAX_FILE_BYTES) {
      throw new HostsError('ERR_TOO_LARGE', 'The file is larger than 512 MiB, the limit for a hosts file.');
    }
    this.original = original;
    this.utf16 = decoded ? decoded.utf16 : detectUtf16(original);
    const bytes = decoded?.bytes ?? (this.utf16 ? utf16ToBytes(original, this.utf16) : original);
    this.bytes = bytes;
    this.start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
    this.end = bytes.length;

    const lf = bytes.indexOf(LF);
    this.newline = lf === -1 && bytes.includes(CR) ? CR : LF;
    if (lf !== -1) this.eol = bytes[lf - 1] === CR ? '\r\n' : '\n';
    else if (this.newline === CR) this.eol = '\r';
    this.numbers = new LineNumbers(bytes, this.newline);

    const nul = decoded ? -1 : bytes.indexOf(0);
    if (nul !== -1) {
      const where = `The file has a NUL byte on line ${this.lineNumber(nul)}`;
      throw new HostsError(
        'ERR_NOT_TEXT',
        `${where}, so it is damaged or not text. Restore a backup, or save it as UTF-8 without those bytes.`,
      );
    }
  }

  get crOnly(): boolean {
    return this.newline === CR;
  }

  get lacksLastLineEnd(): boolean {
    return this.end > this.start && this.bytes[this.end - 1] !== this.newline;
  }

  /** Resolvers take a UTF-8 byte-order mark for part of the address, and so skip the line that starts here. */
  followsByteOrderMark(start: number): boolean {
    return start > 0 && start === this.start && !this.utf16;
  }

  /** The start of the line that holds `offset`. */
  lineStart(offset: number): number {
    return offset <= this.start
      ? this.start
      : Math.max(this.start, this.bytes.lastIndexOf(this.newline, offset - 1) + 1);
  }

  /** The offset after the line that holds `offset`, line end included. */
  lineEnd(offset: number): number {
    return this.bytes.indexOf(this.newline, offset) + 1 || this.end;
  }

  /** The number of the line that holds `offset`, from 1. */
  lineNumber(offset: number): number {
    return this.numbers.at(offset);
  }

  raw(start: number, end: number): string {
    return this.bytes.toString('latin1', start, end);
  }

  /** The raw line that starts at this offset, line end included. */
  rawLine(start: number): string {
    return this.raw(start, this.lineEnd(start));
  }

  /** A cursor before the first of the lines between two line boundaries. */
  cursor(from = this.start, to = this.end): Cursor {
    return new Cursor(this.bytes, from, to, this.newline);
  }

  /** A cursor on the line that starts at this offset. */
  cursorAt(start: number): Cursor {
    const cursor = this.cursor(start);
    cursor.next();
    return cursor;
  }

  /** The end of a run of whole lines from `start` that is cheap to hold as one string. */
  windowEnd(start: number, limit = this.end): number {
    return start + WINDOW_BYTES >= limit ? limit : this.lineEnd(start + WINDOW_BYTES);
  }
}

/** A source for bytes that extend ASCII, whatever else they hold. */
export function uncheckedSource(bytes: Buffer): Source {
  return new Source(bytes, { bytes });
}
