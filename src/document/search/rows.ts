import { release } from '../syntax/release.ts';

// About what a line of a blocklist takes.
export const BYTES_A_NAME = 26;

/** Rows of integers that grow as needed. A million objects would take ten times the memory. */
export class Rows {
  length = 0;
  private cells: Int32Array;
  private readonly width: number;

  /** `bytes` is the size of the text whose names the rows are about. */
  constructor(width: number, bytes: number) {
    this.width = width;
    this.cells = new Int32Array(width * (4 + Math.ceil(bytes / BYTES_A_NAME)));
  }

  /** Adds a row of zeros, and returns its number. */
  add(): number {
    if (this.length * this.width === this.cells.length) {
      const larger = new Int32Array(2 * this.cells.length);
      larger.set(this.cells);
      this.release();
      this.cells = larger;
    }
    return this.length++;
  }

  /** It cannot be used afterwards. */
  release(): void {
    release(this.cells);
  }

  get(row: number, column: number): number {
    return this.cells[row * this.width + column] as number;
  }

  set(row: number, column: number, value: number): void {
    this.cells[row * this.width + column] = value;
  }
}
