import type { Outline } from '../document/blocks/outline.ts';
import { syntaxProblem } from '../document/check/syntax.ts';
import { type Query, Results } from '../document/query/results.ts';
import type { Cursor } from '../document/syntax/cursor.ts';
import type { Source } from '../document/syntax/source.ts';
import { IntList } from '../document/table/column.ts';
import { firstAtLeast } from './sorted.ts';

/** Where the entries that pass a query start. It reads no further than it is asked to. */
export class Matches {
  isWhole = false;
  readonly #starts = new IntList();
  readonly #results: Results;

  constructor(source: Source, outline: Outline, query: Query) {
    this.#results = new Results(source, outline, query);
  }

  get count(): number {
    return this.#starts.length;
  }

  findUpTo(count: number): void {
    while (!this.isWhole && this.count < count) {
      if (this.#results.next()) this.#starts.push(this.#results.cursor.start);
      else this.isWhole = true;
    }
  }

  /** The position of the line that starts here, if it passes. */
  indexOf(start: number): number | undefined {
    const starts = this.#starts;
    while (!this.isWhole && (this.count === 0 || starts.get(this.count - 1) < start)) this.findUpTo(this.count + 1);
    const index = firstAtLeast(this.count, (at) => starts.get(at), start);
    return index < this.count && starts.get(index) === start ? index : undefined;
  }

  slice(offset: number, limit: number): number[] {
    return Array.from({ length: Math.min(limit, this.count - offset) }, (_, at) => this.#starts.get(offset + at));
  }
}

/** A line that is neither an entry, nor a comment, nor blank. It gets a row, so that it can be mended. */
export function isBroken(line: Cursor): boolean {
  return line.count === 0 && syntaxProblem(line, 0) !== undefined;
}
