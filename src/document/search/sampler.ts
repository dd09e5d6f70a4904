import { HASH } from '../syntax/grammar.ts';
import { MEMORY_BYTES, type Vectors } from '../syntax/vectors.ts';

// The other half is for the end of a word that starts in the window. No name that can be sought is as long.
const WINDOW_BYTES = MEMORY_BYTES / 2;

let samplers = 0;

/** Finds a word in any case without decoding the file. It compares all of it only where four of its bytes fit. */
export class Sampler {
  private readonly bytes: Buffer;
  private readonly vectors: Vectors;
  private readonly id = ++samplers;
  private word = '';
  private probes: number[] = [];
  /** Where the window in the vectors' memory starts. */
  private base = 0;

  constructor(bytes: Buffer, vectors: Vectors) {
    this.bytes = bytes;
    this.vectors = vectors;
  }

  /** Where the raw word first stands between two line boundaries, or -1. Rarely it is a similar word. */
  find(word: string, from: number, to: number): number {
    if (word !== this.word) this.learn(word);
    const { vectors } = this;
    for (let at = from; at + word.length <= to; ) {
      if (vectors.holder !== this.id || at < this.base || at >= this.base + WINDOW_BYTES) {
        this.bytes.copy(vectors.memory, 0, at, at + WINDOW_BYTES + word.length);
        vectors.holder = this.id;
        this.base = at;
      }
      const end = Math.min(to, this.base + WINDOW_BYTES);
      const hit = this.base + vectors.find(at - this.base, end - this.base, ...this.probes);
      if (hit < end && this.standsAt(hit, to)) return hit;
      at = Math.min(hit + 1, end);
    }
    return -1;
  }

  /** The names of a list mostly share their start and their end, so all but one probe lie between. */
  private learn(word: string): void {
    const distances = [0.25, 0.45, 0.65, 0.99].map((share) => Math.floor(share * word.length));
    this.probes = [...distances, ...distances.map((at) => word.charCodeAt(at) | 0x20)];
    this.word = word;
    // The window may end too early for a longer word.
    this.vectors.holder = 0;
  }

  private standsAt(start: number, to: number): boolean {
    const { bytes, word } = this;
    const end = start + word.length;
    if (end > to || (end < to && (bytes[end] as number) > HASH)) return false;
    // A byte-order mark may stand before the first address.
    if (start > 3 && (bytes[start - 1] as number) > HASH) return false;
    for (let at = 0; at < word.length; at++) {
      if (((bytes[start + at] as number) | 0x20) !== (word.charCodeAt(at) | 0x20)) return false;
    }
    return true;
  }
}
