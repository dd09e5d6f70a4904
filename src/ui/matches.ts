import type { Outline } from '../document/blocks/outline.ts';
import { type Query, Results } from '../document/search/query.ts';
import { Rows } from '../document/search/rows.ts';
import type { Source } from '../document/syntax/source.ts';

/** Where the entries that pass a query start. It reads no further than it is asked to. */
export class Matches {
  isWhole = false;
  readonly #starts = new Rows(1, 0);
  readonly #results: Results;

  constructor(source: Source, outline: Outline, query: Query) {
    this.#results = new Results(source, outline, query);
  }

  get count(): number {
    return this.#starts.length;
  }

  findUpTo(count: number): void {
    while (!this.isWhole && this.count < count) {
      if (this.#results.next()) this.#starts.set(this.#starts.add(), 0, this.#results.start);
      else this.isWhole = true;
    }
  }

  slice(offset: number, limit: number): number[] {
    return Array.from({ length: Math.min(limit, this.count - offset) }, (_, at) => this.#starts.get(offset + at, 0));
  }
}
