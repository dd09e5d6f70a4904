const CHUNK_BYTES = 4096;

/** Turns offsets into line numbers, in any order. It reads no further than it is asked to. */
export class LineNumbers {
  private readonly bytes: Buffer;
  private readonly newline: string;
  /** The number of the line at the start of each chunk. */
  private readonly chunks = [1];
  private lastOffset = 0;
  private lastNumber = 1;

  constructor(bytes: Buffer, newline: number) {
    this.bytes = bytes;
    this.newline = String.fromCharCode(newline);
  }

  at(offset: number): number {
    const { chunks } = this;
    const chunk = Math.floor(offset / CHUNK_BYTES);
    while (chunks.length <= chunk) {
      const end = chunks.length * CHUNK_BYTES;
      chunks.push((chunks.at(-1) as number) + this.count(end - CHUNK_BYTES, end));
    }
    const chunkStart = chunk * CHUNK_BYTES;
    this.lastNumber =
      this.lastOffset >= chunkStart && this.lastOffset <= offset
        ? this.lastNumber + this.count(this.lastOffset, offset)
        : (chunks[chunk] as number) + this.count(chunkStart, offset);
    this.lastOffset = offset;
    return this.lastNumber;
  }

  private count(from: number, to: number): number {
    const text = this.bytes.toString('latin1', from, to);
    let count = 0;
    for (let at = text.indexOf(this.newline); at !== -1; at = text.indexOf(this.newline, at + 1)) count++;
    return count;
  }
}
