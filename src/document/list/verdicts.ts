import type { Rows } from '../search/rows.ts';
import { Cursor } from '../syntax/cursor.ts';

/** What a merge must know about a name of a list, where it stands. */
export const [IN_DOUBT, IN_FILE, UNSHARED, TAKEN] = [1, 2, 4, 8];
/** The columns of `links`, in the row of a line's first name: the row of the next line that may join it, and its own offset. */
export const [NEXT, START] = [0, 1];

/** A byte for each name of a list, in its order. The tables that gave it take twenty times as much, and can go. */
export class Verdicts {
  readonly text: Buffer;
  readonly hasDoubts: boolean;
  private readonly bytes: Uint8Array;
  private readonly links: Rows;
  private readonly ahead: Cursor;
  private first = 0;
  private count = 0;

  constructor(text: Buffer, hasDoubts: boolean, bytes: Uint8Array, links: Rows) {
    this.text = text;
    this.hasDoubts = hasDoubts;
    this.bytes = bytes;
    this.links = links;
    this.ahead = new Cursor(text);
  }

  /** Moves a cursor on the list to its next line, which the questions are then about. */
  next(cursor: Cursor): boolean {
    this.first = cursor.end === 0 ? 0 : this.first + this.count;
    if (!cursor.next()) return false;
    this.count = cursor.count;
    return true;
  }

  get isInDoubt(): boolean {
    for (let index = 0; index < this.count; index++) if (this.has(index, IN_DOUBT)) return true;
    return false;
  }

  /**
   * For a name of a line that is not in doubt. `IN_FILE`: the file gives it the address by now. `UNSHARED`: neither the
   * file nor a name in doubt has the address. `TAKEN`: it was taken when it was offered.
   */
  has(index: number, verdict: number): boolean {
    return ((this.bytes[this.first + index] as number) & verdict) !== 0;
  }

  /** Offers the later names of an unshared address, from this line on and until one is refused. */
  offer(cursor: Cursor, after: number, take: (name: string) => boolean): void {
    const { bytes, links, ahead } = this;
    for (let line = cursor, first = this.first, from = after + 1; ; line = ahead, from = 0) {
      for (let index = from; index < line.count; index++) {
        if ((bytes[first + index] as number) & IN_FILE) continue;
        if (!take(line.name(index))) return;
        (bytes[first + index] as number) |= TAKEN;
      }
      first = links.get(first, NEXT);
      if (first === 0) return;
      ahead.next(links.get(first, START));
    }
  }
}
