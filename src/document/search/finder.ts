import { familyOf } from '../syntax/address.ts';
import type { Source } from '../syntax/source.ts';
import { vectors, WORTH_VECTORS } from '../syntax/vectors.ts';
import { Sampler } from './sampler.ts';
import { WordIndex } from './word-index.ts';

// Building the index costs about as much as this many searches of the whole file with a pattern.
const SEARCHES_BEFORE_INDEX = 6;
// What compiling a pattern costs, in bytes searched.
const COST_OF_A_PATTERN = 32 * 1024;
// How many times as fast as a pattern the sampler is.
const SAMPLER_SPEED = 6;
const COST_OF_A_CALL = 256;
const ANY_IPV6 = ':[\\da-f]{0,4}:';

const END_OF_WORD = '(?![^\\t-\\r #])';

/**
 * Finds lines of the source that may hold a name or an address. It never misses one; the caller checks each.
 *
 * A few questions are answered by a search. Once those have cost as much as an index would, it builds the
 * index, so a batch of any size costs a bounded number of passes.
 */
export class Finder {
  private readonly source: Source;
  private budget: number;
  private readonly sampler: Sampler | undefined;
  private index: WordIndex | undefined;
  /** A word may be on many lines, so the search for the next goes on with the pattern and the window of the last. */
  private last: { word: string; pattern: RegExp } | undefined;
  private window = '';
  private base = 0;

  /** It goes straight to the index if this many questions are sure to use up the budget. */
  constructor(source: Source, questions: number) {
    this.source = source;
    const isFew = questions <= (SEARCHES_BEFORE_INDEX * SAMPLER_SPEED) / 2;
    const loops = isFew && source.end >= WORTH_VECTORS ? vectors() : undefined;
    this.sampler = loops && new Sampler(source.bytes, loops);
    this.budget = isFew ? Math.max(source.end, COST_OF_A_PATTERN / 2) * SEARCHES_BEFORE_INDEX : 0;
  }

  /**
   * The start of the first such line between two line boundaries, or -1. A script that appends leaves a name on line
   * after line, so with `isRun`, which says that the two lines above have it, the next is given without a search.
   */
  nextWithName(key: string, from: number, to: number, isRun = false): number {
    if (from >= to) return -1;
    if (isRun) return from;
    if (this.budget <= 0) return this.lookUp(key, from, to);
    if (this.sampler) return this.sample(this.sampler, key, from, to);
    return this.search(
      this.patternFor(` ${key}`, () => `[\\t-\\r ]${literal(key)}${END_OF_WORD}`),
      from,
      to,
    );
  }

  nextWithAddress(key: string, from: number, to: number): number {
    if (from >= to) return -1;
    if (this.budget <= 0) return this.lookUp(key, from, to);
    // IPv6 has many spellings, but each has two colons at most four digits apart.
    if (familyOf(key) === 6)
      return this.search(
        this.patternFor(':', () => ANY_IPV6),
        from,
        to,
      );
    if (this.sampler) return this.sample(this.sampler, key, from, to);
    return this.search(
      this.patternFor(key, () => `(?<![\\d.])${literal(key)}${END_OF_WORD}`),
      from,
      to,
    );
  }

  private sample(sampler: Sampler, word: string, from: number, to: number): number {
    const at = sampler.find(word, from, to);
    this.budget -= ((at === -1 ? to : at) - from) / SAMPLER_SPEED + COST_OF_A_CALL;
    return at === -1 ? -1 : this.source.lineStart(at);
  }

  private patternFor(word: string, write: () => string): RegExp {
    if (this.last?.word !== word) {
      this.budget -= COST_OF_A_PATTERN;
      this.last = { word, pattern: new RegExp(write(), 'gi') };
    }
    return this.last.pattern;
  }

  private search(pattern: RegExp, from: number, to: number): number {
    const { source } = this;
    for (let start = from; start < to; start = this.base + this.window.length) {
      if (start < this.base || start >= this.base + this.window.length) {
        this.base = start;
        this.window = source.raw(start, source.windowEnd(start, to));
        this.budget -= this.window.length / 2;
      }
      pattern.lastIndex = start - this.base;
      const found = pattern.test(this.window);
      const end = this.base + (found ? pattern.lastIndex : this.window.length);
      // Half of the cost is to decode, and half to match.
      this.budget -= (end - start) / 2;
      if (found) return end > to ? -1 : source.lineStart(end - 1);
    }
    return -1;
  }

  private lookUp(key: string, from: number, to: number): number {
    this.index ??= new WordIndex(this.source);
    const start = this.index.next(key, from);
    return start < to ? start : -1;
  }
}

export function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}
