import { HostsError } from '../../errors.ts';
import { CR, Cursor, LF } from './cursor.ts';
import { bytesToUtf16, detectUtf16, type Utf16, utf16ToBytes } from './encoding.ts';
import { Pieces } from './pieces.ts';
import { release } from './release.ts';
import { vectors, WORTH_VECTORS } from './vectors.ts';

const MAX_FILE_BYTES = 512 * 1024 * 1024;

// Small enough for the young generation of the heap, large enough to hide the cost of a call.
const WINDOW_BYTES = 64 * 1024;
// A piece costs about as much as copying this many bytes.
const PIECE_BYTES = 16 * 1024;

/** Throws `ERR_TOO_LARGE`. A larger file could not be read again, even by `undo`. */
export function assertFits(size: number): void {
  if (size <= MAX_FILE_BYTES) return;
  const what = `That would make the file ${Math.ceil(size / 2 ** 20)} MiB, and the limit for a hosts file is 512 MiB`;
  throw new HostsError('ERR_TOO_LARGE', `${what}. Nothing was changed.`);
}

/** Replaces the bytes from `start` to `end` with raw text. Both offsets are line boundaries. */
export interface Splice {
  start: number;
  end: number;
  text: string;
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

  private readonly room: Buffer | undefined;

  /** `room` is memory that `original` starts, and whose rest one splice may use. Throws `ERR_TOO_LARGE` and `ERR_NOT_TEXT`. */
  constructor(original: Buffer, room?: Buffer) {
    if (original.length > MAX_FILE_BYTES) {
      throw new HostsError('ERR_TOO_LARGE', 'The file is larger than 512 MiB, the limit for a hosts file.');
    }
    this.original = original;
    this.utf16 = detectUtf16(original);
    const bytes = this.utf16 ? utf16ToBytes(original, this.utf16) : original;
    this.bytes = bytes;
    this.room = this.utf16 ? undefined : room;
    this.start = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;
    this.end = bytes.length;

    const lf = bytes.indexOf(LF);
    this.newline = lf === -1 && bytes.includes(CR) ? CR : LF;
    if (lf !== -1) this.eol = bytes[lf - 1] === CR ? '\r\n' : '\n';
    else if (this.newline === CR) this.eol = '\r';

    const nul = bytes.indexOf(0);
    if (nul !== -1) {
      const where = `The file has a NUL byte on line ${this.lineCounter()(nul)}`;
      throw new HostsError(
        'ERR_NOT_TEXT',
        `${where}, so it is damaged or not text. Restore a backup, or save it as UTF-8 without those bytes.`,
      );
    }
  }

  get crOnly(): boolean {
    return this.newline === CR;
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

  raw(start: number, end: number): string {
    return this.bytes.toString('latin1', start, end);
  }

  cursor(from = this.start, to = this.end): Cursor {
    return new Cursor(this.bytes, from, to, this.newline);
  }

  /** The end of a run of whole lines from `start` that is cheap to hold as one string. */
  windowEnd(start: number, limit: number): number {
    return start + WINDOW_BYTES >= limit ? limit : this.lineEnd(start + WINDOW_BYTES);
  }

  /** Calls `visit` with each line in a range, line end included. */
  eachLine(visit: (raw: string, start: number) => void, from = this.start, to = this.end): void {
    const newline = String.fromCharCode(this.newline);
    for (let base = from; base < to; ) {
      const window = this.raw(base, this.windowEnd(base, to));
      for (let at = 0; at < window.length; ) {
        const end = window.indexOf(newline, at) + 1 || window.length;
        visit(window.slice(at, end), base + at);
        at = end;
      }
      base += window.length;
    }
  }

  /** Turns offsets into line numbers. Ascending offsets cost one pass in all. */
  lineCounter(): (offset: number) => number {
    const { bytes, newline } = this;
    let counted = 0;
    let line = 1;
    return (offset) => {
      const loops = offset - counted > WORTH_VECTORS ? vectors() : undefined;
      for (; loops && Math.min(offset, this.end) - counted >= WINDOW_BYTES; counted += WINDOW_BYTES) {
        loops.holder = 0;
        line += loops.count(0, bytes.copy(loops.memory, 0, counted, counted + WINDOW_BYTES), newline);
      }
      for (; counted < offset; counted++) if (bytes[counted] === newline) line++;
      for (; counted > offset; counted--) if (bytes[counted - 1] === newline) line--;
      return line;
    };
  }

  /** As `splice`, without a copy where a few splices change the size of a large file. */
  spliceInPieces(splices: readonly Splice[], eol: string): Pieces {
    const { bytes } = this;
    const [first] = splices;
    const fitsRoom = first?.start === bytes.length && this.room !== undefined;
    // Where most is rewritten, pieces would spare little, and a diff would have to join them.
    const rewritten = splices.reduce((sum, { start, end, text }) => sum + Math.min(end - start, text.length), 0);
    if (!first || fitsRoom || this.utf16 || Math.max(splices.length * PIECE_BYTES, 2 * rewritten) > bytes.length) {
      return new Pieces([this.splice(splices, eol)]);
    }
    const parts: Buffer[] = [];
    let [copied, length] = [0, 0];
    const add = (part: Buffer): void => {
      if (part.length > 0) parts.push(part);
      length += part.length;
    };
    for (const { start, end, text } of splices) {
      add(bytes.subarray(copied, start));
      copied = end;
      const continues = text !== '' && length > this.start && parts.at(-1)?.at(-1) !== this.newline;
      add(Buffer.from(continues ? eol + text : text, 'latin1'));
    }
    add(bytes.subarray(copied));
    const pieces = new Pieces(parts);
    return pieces.equals(bytes) ? new Pieces([bytes]) : pieces;
  }

  /** The file with ordered, disjoint splices applied, in its own encoding. It is `original` if nothing differs. */
  splice(splices: readonly Splice[], eol: string): Buffer {
    if (splices.length === 0) return this.original;
    const { bytes } = this;
    let size = bytes.length + eol.length;
    for (const { start, end, text } of splices) size += text.length - (end - start);

    // Copying a large file takes as long as searching it, and the commonest edit only appends.
    const inRoom = splices[0]?.start === bytes.length && size <= (this.room?.length ?? 0) ? this.room : undefined;
    let output = inRoom ?? Buffer.allocUnsafe(size);
    let length = inRoom ? bytes.length : 0;
    let copied = length;
    for (const { start, end, text } of splices) {
      if (start > copied) length += bytes.copy(output, length, copied, start);
      copied = end;
      if (text === '') continue;
      // New text never continues a last line that had no line end.
      if (length > this.start && output[length - 1] !== this.newline) length += output.write(eol, length, 'latin1');
      length += output.write(text, length, 'latin1');
    }
    output = output.subarray(0, length + bytes.copy(output, length, copied));

    if (output.length === bytes.length && output.equals(bytes)) return this.original;
    if (!this.utf16) return output;
    const encoded = this.asUtf16([output]);
    release(output);
    return encoded;
  }

  /** A new version of `bytes`, for a file that is UTF-16. A dangling last byte stays. */
  asUtf16(parts: readonly Buffer[]): Buffer {
    const { original, utf16 } = this;
    return bytesToUtf16(parts, utf16 as Utf16, original.subarray(original.length & ~1));
  }
}
