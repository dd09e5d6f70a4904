/**
 * A file's content in pieces, most of them parts of its earlier version. A copy of a large file costs more than its edit.
 * The pieces meet only at line ends, so a search for text within a line need not look across them.
 */
export class Pieces {
  readonly parts: readonly Buffer[];
  readonly length: number;
  private readonly starts: number[] = [];
  private joined: Buffer | undefined;

  constructor(parts: readonly Buffer[]) {
    this.parts = parts;
    this.length = parts.reduce((start, part) => {
      this.starts.push(start);
      return start + part.length;
    }, 0);
    if (parts.length === 1) this.joined = parts[0];
  }

  /** The one piece, or a copy of all that is made when it is first asked for. */
  get bytes(): Buffer {
    this.joined ??= Buffer.concat(this.parts, this.length);
    return this.joined;
  }

  /** Whether it is this very buffer. */
  is(bytes: Buffer): boolean {
    return this.joined === bytes;
  }

  equals(bytes: Buffer): boolean {
    return (
      this.is(bytes) ||
      (this.length === bytes.length &&
        this.parts.every((part, index) => part.equals(bytes.subarray(this.starts[index], this.starts[index + 1]))))
    );
  }

  /** Where raw text first stands from an offset on, or -1. */
  indexOf(raw: string, from = 0): number {
    for (let index = this.partAt(from); index < this.parts.length; index++) {
      const start = this.starts[index] as number;
      const at = (this.parts[index] as Buffer).indexOf(raw, Math.max(0, from - start), 'latin1');
      if (at !== -1) return start + at;
    }
    return -1;
  }

  /** Where it last starts at or before an offset, or -1. */
  lastIndexOf(raw: string, from: number): number {
    for (let index = from < 0 ? -1 : this.partAt(from); index >= 0; index--) {
      const start = this.starts[index] as number;
      const at = this.parts[index]?.lastIndexOf(raw, from - start, 'latin1') ?? -1;
      if (at !== -1) return start + at;
    }
    return -1;
  }

  /** The pieces between two offsets, which are no copies. */
  slice(from: number, to = this.length): Buffer[] {
    const first = this.partAt(from);
    return this.parts.slice(first, this.partAt(to) + 1).map((part, index) => {
      const start = this.starts[first + index] as number;
      return part.subarray(Math.max(0, from - start), Math.max(0, to - start));
    });
  }

  raw(from: number, to: number): string {
    return this.slice(from, to)
      .map((part) => part.toString('latin1'))
      .join('');
  }

  private partAt(offset: number): number {
    let low = 0;
    for (let high = this.starts.length; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if ((this.starts[middle] as number) <= offset) low = middle;
      else high = middle;
    }
    return low;
  }
}
