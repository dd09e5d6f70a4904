import { Column, NONE } from './column.ts';
import { HashTable, mixHash } from './hash-table.ts';

/**
 * A map from a name and a number that is not 0, such as an address, to an integer. Most names have one such number,
 * which is stored by the name and needs no hashing.
 */
export class PairMap {
  private readonly firstNumbers = new Column();
  private readonly firstValues = new Column();
  /** The pairs that are not the first of their name. */
  private readonly table = new HashTable();
  private readonly names = new Column();
  private readonly numbers = new Column();
  private readonly values = new Column();
  private count = 0;

  /** `NONE` if it has not been set. */
  get(name: number, number: number): number {
    const first = this.firstNumbers.get(name);
    if (first === number || first === NONE) return this.firstValues.get(name);
    return this.values.get(this.find(name, number));
  }

  set(name: number, number: number, value: number): void {
    if (this.firstNumbers.get(name) === NONE) this.firstNumbers.set(name, number);
    if (this.firstNumbers.get(name) === number) this.firstValues.set(name, value);
    else this.values.set(this.find(name, number) || this.add(name, number), value);
  }

  private find(name: number, number: number): number {
    const hash = hashOf(name, number);
    let pair = this.table.first(hash);
    while (pair !== NONE && (this.names.get(pair) !== name || this.numbers.get(pair) !== number)) {
      pair = this.table.next(hash);
    }
    return pair;
  }

  private add(name: number, number: number): number {
    const pair = ++this.count;
    this.names.set(pair, name);
    this.numbers.set(pair, number);
    this.table.add(hashOf(name, number), pair);
    return pair;
  }
}

function hashOf(name: number, number: number): number {
  return mixHash(mixHash(0, name), number);
}
