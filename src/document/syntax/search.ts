import { constants } from 'node:buffer';
import type { Source } from './source.ts';

/** Finds lines by a pattern, without parsing them. The whole file as one string would take as much memory again. */
export class LineSearch {
  private readonly source: Source;
  private readonly pattern: RegExp;
  private readonly newline: string;
  private window = '';
  private base = 0;

  /** The pattern is matched against raw text, in any letter case. A match belongs to the line of its last character. */
  constructor(source: Source, pattern: string) {
    this.source = source;
    this.pattern = new RegExp(pattern, 'gi');
    this.newline = String.fromCharCode(source.newline);
  }

  /** The start of the first line with a match between two line boundaries, or -1. */
  next(from: number, to = this.source.end): number {
    const { source, pattern } = this;
    for (let start = from; start < to; start = this.base + this.window.length) {
      if (start < this.base || start >= this.base + this.window.length) {
        const end = source.windowEnd(start, to);
        // Text that no string can hold counts as a match, and the caller parses it.
        if (end - start > constants.MAX_STRING_LENGTH) return start;
        this.base = start;
        this.window = source.raw(start, end);
      }
      pattern.lastIndex = start - this.base;
      if (!pattern.test(this.window)) continue;
      const found = Math.max(start, this.base + this.window.lastIndexOf(this.newline, pattern.lastIndex - 2) + 1);
      return found < to ? found : -1;
    }
    return -1;
  }

  /** The start of each line with a match. */
  *all(): Generator<number> {
    const { source } = this;
    for (let start = this.next(source.start); start !== -1; start = this.next(source.lineEnd(start))) yield start;
  }
}

/** A pattern that matches this text. */
export function literal(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}
