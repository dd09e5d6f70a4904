import { type Address, Column, type Line, NONE } from './column.ts';

/**
 * For each address, the lines that have come to it since the file was read, oldest first. A line may have left again,
 * and may be there twice.
 */
export class AddressLog {
  private count = 0;
  private readonly lines = new Column();
  private readonly nexts = new Column();
  private readonly firsts = new Column();
  private readonly lasts = new Column();

  add(address: Address, line: Line): void {
    const record = ++this.count;
    const last = this.lasts.get(address);
    this.lines.set(record, line);
    if (last === NONE) this.firsts.set(address, record);
    else this.nexts.set(last, record);
    this.lasts.set(address, record);
  }

  /** The address's record after this one, or its first after `NONE`. It is `NONE` if there is no more. */
  after(address: Address, record: number): number {
    return record === NONE ? this.firsts.get(address) : this.nexts.get(record);
  }

  line(record: number): Line {
    return this.lines.get(record);
  }
}
