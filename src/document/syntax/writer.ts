// A call into Node costs as much as copying this many bytes one by one.
const SHORT_COPY = 64;

/** A buffer that grows as bytes are appended. */
export class GrowingBuffer {
  /** Only the first `length` bytes are in use. It is replaced when it is full. */
  bytes: Buffer = Buffer.alloc(0);
  length = 0;
  private readonly expected: number;

  /** `expected` is about the final size. It may be generous, since pages that are never touched take no memory. */
  constructor(expected = 0) {
    this.expected = expected;
  }

  /** Appends raw text. */
  write(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    if (text.length > SHORT_COPY) bytes.write(text, length, 'latin1');
    else for (let at = 0; at < text.length; at++) bytes[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  copy(source: Buffer, from: number, to: number): void {
    this.reserve(to - from);
    const { bytes } = this;
    let { length } = this;
    if (to - from > SHORT_COPY) length += source.copy(bytes, length, from, to);
    else for (let at = from; at < to; at++) bytes[length++] = source[at] as number;
    this.length = length;
  }

  private reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(2 * this.length + size + SHORT_COPY, this.expected));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
  }
}

/** What text can be written to. */
export interface Sink {
  /** Raw text. */
  write(text: string): void;
  copy(source: Buffer, from: number, to: number): void;
}

/** Joins pieces of text. As long as they are what stands next in one buffer, they are copied in one step. */
export class Writer implements Sink {
  private readonly written: GrowingBuffer;
  /** The range that is still to be copied. */
  private source: Buffer | undefined;
  private from = 0;
  private to = 0;

  constructor(expected = 0) {
    this.written = new GrowingBuffer(expected);
  }

  get length(): number {
    return this.written.length + this.to - this.from;
  }

  get lastByte(): number | undefined {
    return this.source ? this.source[this.to - 1] : this.written.bytes[this.written.length - 1];
  }

  copy(source: Buffer, from: number, to: number): void {
    if (from === to) return;
    if (source !== this.source || from !== this.to) {
      this.flush();
      this.source = source;
      this.from = from;
    }
    this.to = to;
  }

  write(text: string): void {
    if (this.rangeGoesOnWith(text)) this.to += text.length;
    else {
      this.flush();
      this.written.write(text);
    }
  }

  /** All that has been written. If that is one range of a buffer, it is no copy. */
  bytes(): Buffer {
    if (this.written.length === 0 && this.source) return this.source.subarray(this.from, this.to);
    this.flush();
    return this.written.bytes.subarray(0, this.written.length);
  }

  private rangeGoesOnWith(text: string): boolean {
    const { source, to } = this;
    if (!source || to + text.length > source.length) return false;
    for (let at = 0; at < text.length; at++) if (source[to + at] !== text.charCodeAt(at)) return false;
    return true;
  }

  private flush(): void {
    if (!this.source) return;
    this.written.copy(this.source, this.from, this.to);
    this.source = undefined;
    this.from = this.to = 0;
  }
}
