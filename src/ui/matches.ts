import type { Outline } from '../document/blocks/outline.ts';
import { type Query, Results } from '../document/query/results.ts';
import type { Source } from '../document/syntax/source.ts';
import { IntList } from '../document/table/column.ts';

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

  slice(offset: number, limit: number): number[] {
    return Array.from({ length: Math.min(limit, this.count - offset) }, (_, at) => this.#starts.get(offset + at));
  }
}
