import { type Cursor, hashName } from '../syntax/cursor.ts';
import { HashTable } from './hash-table.ts';
import { Rows } from './rows.ts';

const COLON = 58;
const WORDS = 4;

/** Numbers the addresses of lines from 0. An inventory has millions, too many for strings. */
export class AddressTable {
  /** An IPv4 address is its own hash, so what is found needs no check. It numbers the others too. */
  private readonly ipv4 = new HashTable(0);
  /** Row by row as `bits`, which has an address's four words and then its number. */
  private readonly ipv6 = new HashTable(0);
  private readonly bits = new Rows(WORDS + 1, 0);
  private readonly withZone = new Map<string, number>();
  /** The words of the IPv6 address that was last looked for. */
  private readonly words = new Int32Array(WORDS);

  /** The number of the address on the cursor's line, or -1. */
  find(cursor: Cursor): number {
    if (cursor.family === 4) return this.ipv4.first(cursor.ipv4);
    if (cursor.hasZone) return this.withZone.get(cursor.address) ?? -1;
    const { ipv6, bits } = this;
    const hash = hashName(cursor.address);
    this.read(cursor.address);
    for (let row = ipv6.first(hash); row !== -1; row = ipv6.next(hash)) {
      if (this.words.every((word, column) => bits.get(row, column) === word)) return bits.get(row, WORDS);
    }
    return -1;
  }

  add(cursor: Cursor): number {
    const known = this.find(cursor);
    if (known !== -1) return known;
    if (cursor.family === 4) return this.ipv4.add(cursor.ipv4);
    const number = this.ipv4.skip();
    if (cursor.hasZone) this.withZone.set(cursor.address, number);
    else {
      this.ipv6.add(hashName(cursor.address));
      const row = this.bits.add();
      for (let column = 0; column <= WORDS; column++) this.bits.set(row, column, this.words[column] ?? number);
    }
    return number;
  }

  /** It cannot be used afterwards. */
  release(): void {
    for (const table of [this.ipv4, this.ipv6, this.bits]) table.release();
  }

  /** A key has all eight groups, in lower case. */
  private read(key: string): void {
    const { words } = this;
    for (let at = 0, group = 0; group < 2 * WORDS; group++, at++) {
      let value = 0;
      for (; at < key.length && key.charCodeAt(at) !== COLON; at++) {
        const code = key.charCodeAt(at);
        value = 16 * value + (code < COLON ? code - 48 : code - 87);
      }
      words[group >> 1] = ((words[group >> 1] as number) << 16) | value;
    }
  }
}
