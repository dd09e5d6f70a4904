const SMALLEST_WINDOW = 256;
const LARGEST_WINDOW = 64 * 1024;

/**
 * Gives parts of a buffer as raw text. It decodes a window around the part and keeps it, because slicing a string is
 * several times as fast as decoding. The window grows while the parts come in order.
 */
export class Decoder {
  private window = '';
  private base = 0;

  /** The bytes up to `limit` must be the same at each call. */
  raw(bytes: Buffer, start: number, end: number, limit: number): string {
    if (start < this.base || end > this.base + this.window.length) {
      const isNear = start >= this.base && start <= this.base + 2 * this.window.length;
      const size = Math.min((isNear ? 2 * this.window.length : 0) + SMALLEST_WINDOW, LARGEST_WINDOW);
      this.base = start;
      this.window = bytes.toString('latin1', start, Math.max(end, Math.min(start + size, limit)));
    }
    return this.window.slice(start - this.base, end - this.base);
  }
}
