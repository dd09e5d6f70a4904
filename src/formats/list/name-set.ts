import { withoutFinalDot } from '../../document/syntax/name.ts';
import { NONE } from '../../document/table/column.ts';
import { StringPool } from '../../document/table/string-pool.ts';

/** Valid names, whatever their letter case and final dot. A `Set` takes four times the memory. */
export class NameSet {
  private readonly keys = new StringPool();

  get size(): number {
    return this.keys.size;
  }

  add(name: string): this {
    this.keys.add(keyOf(name));
    return this;
  }

  has(name: string): boolean {
    return this.keys.find(keyOf(name)) !== NONE;
  }
}

function keyOf(name: string): string {
  return withoutFinalDot(name).toLowerCase();
}
