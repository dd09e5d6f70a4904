import { bytesToUtf16 } from './encoding.ts';
import { Source } from './source.ts';
import { Writer } from './writer.ts';

/** Replaces the bytes from `start` to `end` with raw text. Both offsets are line boundaries. */
export interface Splice {
  start: number;
  end: number;
  text: string;
}

/** Writes the next version of a file from top to bottom. Every byte that is not skipped is copied as it is. */
export class FileWriter {
  readonly out: Writer;
  readonly eol: string;
  private readonly source: Source;
  /** The source has been copied or skipped up to here. */
  private position = 0;

  /** `growth` is about how many bytes the file may gain. */
  constructor(source: Source, eol: string, growth: number) {
    this.source = source;
    this.eol = eol;
    this.out = new Writer(source.end + growth);
  }

  /** Copies the source up to `start`, and leaves out what follows up to `end`. */
  cut(start: number, end: number): void {
    if (start > this.position) this.out.copy(this.source.bytes, this.position, start);
    this.position = Math.max(this.position, end);
  }

  /** Call it before a new line is written, which must not continue a last line that had no line end. */
  startLine(): void {
    const { out, source } = this;
    if (out.length > source.start && out.lastByte !== source.newline) out.write(this.eol);
  }

  /** Writes whole lines of raw text. */
  writeLines(text: string): void {
    if (text === '') return;
    this.startLine();
    this.out.write(text);
  }

  /** The new file, in the encoding of the old. It is the same source if nothing differs. */
  finish(): Source {
    const { source } = this;
    this.cut(source.end, source.end);
    const bytes = this.out.bytes();
    if (bytes.equals(source.bytes)) return source;
    const { original, utf16 } = source;
    // A dangling last byte of UTF-16 stays.
    const encoded = utf16 ? bytesToUtf16(bytes, utf16, original.subarray(original.length & ~1)) : bytes;
    return new Source(encoded, { bytes, utf16 });
  }
}

/** The file with ordered, disjoint splices applied. It is the same source if nothing differs. */
export function applySplices(source: Source, splices: readonly Splice[], eol: string): Source {
  const growth = splices.reduce((sum, { text }) => sum + text.length, eol.length);
  const file = new FileWriter(source, eol, growth);
  for (const { start, end, text } of splices) {
    file.cut(start, end);
    file.writeLines(text);
  }
  return file.finish();
}
