import { release } from '../syntax/release.ts';

/**
 * Numbers things from 0, and finds them by a hash that the caller already has. It stores no keys, so the caller checks
 * what it finds. For a hundred thousand new strings a `Map` takes three times as long, and it holds 2 ** 24 at most.
 */
export class HashTable {
  private size = 0;
  private used = 0;
  /** Pairs of a hash and a number plus one. At most three quarters are in use. */
  private slots: Int32Array;
  private at = 0;

  constructor(expected: number) {
    this.slots = new Int32Array(16 + 2 * Math.ceil(1.5 * expected));
  }

  add(hash: number): number {
    if (8 * this.used++ >= 3 * this.slots.length) this.grow();
    this.place(hash, this.size + 1);
    return this.skip();
  }

  /** A number for something that is kept elsewhere. */
  skip(): number {
    return this.size++;
  }

  /** The first number with this hash, or -1. */
  first(hash: number): number {
    this.at = this.home(hash) - 2;
    return this.next(hash);
  }

  /** The one after that which was last found. */
  next(hash: number): number {
    const { slots } = this;
    let { at } = this;
    do at = at + 2 === slots.length ? 0 : at + 2;
    while (slots[at + 1] !== 0 && slots[at] !== hash);
    this.at = at;
    return (slots[at + 1] as number) - 1;
  }

  /** It cannot be used afterwards. */
  release(): void {
    release(this.slots);
  }

  private home(hash: number): number {
    // A mask would need a size that is a power of two, which may be twice the memory.
    return ((Math.imul(hash, 0x9e3779b1) >>> 0) * 2 ** -32 * this.slots.length) & ~1;
  }

  private place(hash: number, number: number): void {
    const { slots } = this;
    let at = this.home(hash);
    while (slots[at + 1] !== 0) at = at + 2 === slots.length ? 0 : at + 2;
    slots[at] = hash;
    slots[at + 1] = number;
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    for (let at = 0; at < old.length; at += 2)
      if (old[at + 1] !== 0) this.place(old[at] as number, old[at + 1] as number);
    release(old);
  }
}
