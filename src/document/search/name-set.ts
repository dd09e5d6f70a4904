import { Writer } from '../list/text.ts';
import { hashName } from '../syntax/cursor.ts';
import { withoutFinalDot } from '../syntax/name.ts';
import { release } from '../syntax/release.ts';
import { HashTable } from './hash-table.ts';
import { Rows } from './rows.ts';

/** Valid names, whatever their letter case and final dot. A `Set` takes four times the memory. */
export class NameSet {
  private readonly text = new Writer(0);
  /** What `text` holds, unless a name has been added since. */
  private bytes: Buffer | undefined;
  /** Where each name ends. */
  private readonly ends = new Rows(1, 0);
  private readonly table = new HashTable(0);

  get size(): number {
    return this.ends.length;
  }

  add(name: string): this {
    if (this.has(name)) return this;
    const key = keyOf(name);
    this.text.write(key);
    this.bytes = undefined;
    this.ends.set(this.ends.add(), 0, this.text.length);
    this.table.add(hashName(key));
    return this;
  }

  has(name: string): boolean {
    const { table, ends } = this;
    const key = keyOf(name);
    for (let row = table.first(hashName(key)); row !== -1; row = table.next(hashName(key))) {
      this.bytes ??= this.text.bytes();
      if (this.bytes.toString('latin1', row === 0 ? 0 : ends.get(row - 1, 0), ends.get(row, 0)) === key) return true;
    }
    return false;
  }

  /** It cannot be used afterwards. */
  release(): void {
    release(this.text.bytes());
    this.ends.release();
    this.table.release();
  }
}

function keyOf(name: string): string {
  return withoutFinalDot(name).toLowerCase();
}
