import type { Cursor } from '../syntax/cursor.ts';
import { HashTable } from './hash-table.ts';

/** Numbers the addresses of lines from 0. An inventory has millions, too many for strings. */
export class AddressTable {
  /** An IPv4 address is its own hash, so what is found needs no check. */
  private readonly ipv4 = new HashTable(0);
  private readonly ipv6 = new Map<string, number>();

  /** The number of the address on the cursor's line, or -1. */
  find(cursor: Cursor): number {
    return cursor.family === 6 ? (this.ipv6.get(cursor.address) ?? -1) : this.ipv4.first(cursor.ipv4);
  }

  add(cursor: Cursor): number {
    const known = this.find(cursor);
    if (known !== -1) return known;
    if (cursor.family === 4) return this.ipv4.add(cursor.ipv4);
    const number = this.ipv4.skip();
    this.ipv6.set(cursor.address, number);
    return number;
  }
}
