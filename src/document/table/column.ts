// Lines, rows and addresses are numbers from 1. The optional property keeps TypeScript from mixing them up.

/** An entry's line. */
export type Line = number & { readonly kind?: 'line' };
/** One name on one line. A name that an operation asks for is a row too, which is on no line until it is placed. */
export type Row = number & { readonly kind?: 'row' };
/** An address, however it is spelled. */
export type Address = number & { readonly kind?: 'address' };

/** No line, row or address. It is also what a cell holds until it is set. */
export const NONE = 0;

const NO_CELLS = new Int32Array(0);
const FIRST_SIZE = 16;
const MANY_CELLS = 256 * 1024;
const LARGEST_STEP = 16 * 1024 * 1024;

/** Integers by index. It grows as needed, and a part that is never set takes no memory. */
export class Column {
  private cells: Int32Array = NO_CELLS;

  get(index: number): number {
    // Past the end it is `undefined`, which this makes `NONE`.
    return (this.cells[index] as number) | 0;
  }

  set(index: number, value: number): void {
    if (index >= this.cells.length) this.cells = enlarged(this.cells, index);
    this.cells[index] = value;
  }

  /** The cells from `from` to `to`, which must have been set. It is no copy. */
  view(from: number, to: number): Int32Array {
    return this.cells.subarray(from, to);
  }
}

/** Records of a few integers each, numbered from 1. Record 0 stands for `NONE`, and is all zeros. */
export class Records {
  count = 0;
  private readonly width: number;
  private cells: Int32Array;

  constructor(width: number) {
    this.width = width;
    this.cells = new Int32Array(width);
  }

  /** Adds a record of zeros, and returns its number. */
  add(): number {
    if ((this.count + 2) * this.width > this.cells.length)
      this.cells = enlarged(this.cells, this.cells.length + this.width);
    return ++this.count;
  }

  get(record: number, field: number): number {
    return this.cells[record * this.width + field] as number;
  }

  set(record: number, field: number, value: number): void {
    this.cells[record * this.width + field] = value;
  }
}

/**
 * A copy with room for more than `size` cells. A large one is generous, since pages that are never touched take no
 * memory. A small one is not, since the garbage collector counts them all the same.
 */
function enlarged(cells: Int32Array, size: number): Int32Array {
  const step = size < MANY_CELLS ? 2 * size + FIRST_SIZE : Math.min(15 * size, LARGEST_STEP + (size >> 1));
  const larger = new Int32Array(size + step);
  larger.set(cells);
  return larger;
}

/** A list of integers that takes four bytes for each, and none on the heap. */
export class IntList {
  length = 0;
  private readonly cells = new Column();

  get(index: number): number {
    return this.cells.get(index);
  }

  push(value: number): void {
    this.cells.set(this.length++, value);
  }

  /** It is no copy. */
  view(from = 0, to = this.length): Int32Array {
    return this.cells.view(from, to);
  }
}

// A loop over a million numbers runs once, and V8 then optimises `for…of` badly. So such loops use `forEach`.

/** As `filter`, which would first gather the numbers on the heap. It is `numbers` itself if all are kept. */
export function keepIf(numbers: Int32Array, test: (number: number) => boolean): Int32Array {
  if (numbers.every(test)) return numbers;
  const kept = new IntList();
  numbers.forEach((number) => {
    if (test(number)) kept.push(number);
  });
  return kept.view();
}
