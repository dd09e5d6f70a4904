import { NONE } from './column.ts';

const HASH_SEED = 0x811c9dc5 | 0;
/** The bit that makes an ASCII letter small. */
export const SMALL_LETTER = 0x20;

/** One step of FNV-1a. */
export function mixHash(hash: number, value: number): number {
  return Math.imul(hash ^ value, 0x01000193);
}

export function hashString(text: string): number {
  let hash = HASH_SEED;
  for (let at = 0; at < text.length; at++) hash = mixHash(hash, text.charCodeAt(at));
  return hash;
}

/** It is the same for names that differ only in letter case. */
export function hashName(bytes: Buffer, start: number, length: number): number {
  let hash = HASH_SEED;
  for (let at = start; at < start + length; at++) hash = mixHash(hash, (bytes[at] as number) | SMALL_LETTER);
  return hash;
}

/**
 * Finds numbers by a hash. It stores no keys, so the caller checks what it finds. A `Map` would need a string for each
 * key, takes three times as long, and holds 2 ** 24 at most.
 */
export class HashTable {
  private size = 0;
  /** Pairs of a hash and a number. At most two thirds are in use. */
  private slots = new Int32Array(16);
  /** The slot that was last looked at. */
  private at = 0;

  /** `number` is from 1. If the table must grow, it makes room for `more` as well, which spares it the steps between. */
  add(hash: number, number: number, more = 0): void {
    if (3 * ++this.size > this.slots.length) this.grow(this.size + Math.max(this.size, more));
    this.place(hash, number);
  }

  /** The first number with this hash, or `NONE`. */
  first(hash: number): number {
    this.at = this.firstSlot(hash) - 2;
    return this.next(hash);
  }

  /** The one after that which was last found. */
  next(hash: number): number {
    const { slots } = this;
    let { at } = this;
    do at = at + 2 === slots.length ? 0 : at + 2;
    while (slots[at + 1] !== NONE && slots[at] !== hash);
    this.at = at;
    return slots[at + 1] as number;
  }

  private grow(size: number): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * Math.ceil(1.75 * size));
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== NONE) this.place(old[at] as number, old[at + 1] as number);
    }
  }

  private firstSlot(hash: number): number {
    // A mask would need a size that is a power of two, which may be twice the memory.
    return ((Math.imul(hash, 0x9e3779b1) >>> 0) * 2 ** -32 * this.slots.length) & ~1;
  }

  private place(hash: number, number: number): void {
    const { slots } = this;
    let at = this.firstSlot(hash);
    while (slots[at + 1] !== NONE) at = at + 2 === slots.length ? 0 : at + 2;
    slots[at] = hash;
    slots[at + 1] = number;
  }
}
