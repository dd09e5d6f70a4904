import { Decoder } from '../syntax/decoder.ts';
import { GrowingBuffer } from '../syntax/writer.ts';
import { Column, NONE } from './column.ts';
import { HashTable, hashString } from './hash-table.ts';

/** Numbers raw strings from 1, and keeps them as bytes. An inventory has millions of addresses, too many for a `Map`. */
export class StringPool {
  size = 0;
  private readonly text = new GrowingBuffer();
  private readonly decoder = new Decoder();
  /** Where each string ends, which is where the next one starts. */
  private readonly ends = new Column();
  private readonly table = new HashTable();

  /** The string's number, or `NONE`. */
  find(text: string): number {
    return this.lookUp(text, hashString(text));
  }

  /** The string's number. A new string gets the next one. */
  add(text: string): number {
    const hash = hashString(text);
    const known = this.lookUp(text, hash);
    if (known !== NONE) return known;
    this.text.write(text);
    this.ends.set(++this.size, this.text.length);
    this.table.add(hash, this.size);
    return this.size;
  }

  get(number: number): string {
    return this.decoder.raw(this.text.bytes, this.ends.get(number - 1), this.ends.get(number), this.text.length);
  }

  private lookUp(text: string, hash: number): number {
    let number = this.table.first(hash);
    while (number !== NONE && this.get(number) !== text) number = this.table.next(hash);
    return number;
  }
}
