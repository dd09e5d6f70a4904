// Lists the entries of a file of any size. Only those that are handed out become objects.
import type { Outline } from '../blocks/outline.ts';
import type { Family } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { fromRaw } from '../syntax/encoding.ts';
import type { Source } from '../syntax/source.ts';
import { type Entry, toEntry } from './entries.ts';
import { type Label, Word } from './word.ts';

/** An entry must pass all that is given. */
export interface Query {
  /** Words, each of which is part of its address, of a name or of its comment, in any letter case. */
  text?: string | undefined;
  enabled?: boolean | undefined;
  family?: Family | undefined;
  /** The title of the innermost block that holds it. */
  block?: string | undefined;
  /** What else a word may be found in. */
  labels?: (word: string) => Label[];
  /** Lets lines through that are no entries. They have no `entry()`. */
  others?: (line: Cursor) => boolean;
}

const ENTRIES_PER_PIECE = 512;

/** Steps through the entries that pass a query, in file order. */
export class Results {
  /** On the current entry. */
  readonly cursor: Cursor;

  private readonly source: Source;
  private readonly outline: Outline;
  private readonly query: Query;
  private readonly words: Word[];
  private from: number;
  private readonly to: number;
  /** The number of the cursor's line, or 0 if it has not been counted since the last jump. */
  private number = 0;

  constructor(source: Source, outline: Outline, query: Query = {}) {
    this.source = source;
    this.outline = outline;
    this.query = query;
    this.cursor = source.cursor();
    const words = new Set(query.text?.normalize().toLowerCase().split(/\s+/));
    // A comment is shown with its "#", which is no part of it.
    this.words = [...words]
      .filter((word) => word !== '' && (word !== '#' || words.size === 1))
      .map((word) => new Word(source, word, query.labels?.(word)));
    const blocks = outline.regions.filter(({ title }) => query.block !== undefined && fromRaw(title) === query.block);
    this.from = query.block === undefined ? source.start : (blocks[0]?.start ?? source.end);
    this.to = query.block === undefined ? source.end : blocks.reduce((to, { end }) => Math.max(to, end), 0);
  }

  /** Moves to the next entry. `false` if there is none. */
  next(): boolean {
    const { cursor, to } = this;
    while (this.from < to) {
      const start = this.candidate();
      if (start >= to) break;
      this.number = start === this.from && this.number > 0 ? this.number + 1 : 0;
      cursor.next(start);
      this.from = cursor.end;
      if ((cursor.count > 0 || this.query.others?.(cursor)) && this.passes()) return true;
    }
    this.from = to;
    return false;
  }

  entry(): Entry {
    const { start } = this.cursor;
    this.number ||= this.source.lineNumber(start);
    return toEntry(this.cursor, this.number, this.outline.at(start)?.title);
  }

  /** The first line that no word rules out. */
  private candidate(): number {
    let start = this.from;
    for (let last = -1; last !== start && start < this.to; ) {
      last = start;
      for (const word of this.words) if (start < this.to) start = word.next(start, this.to);
    }
    return start;
  }

  private passes(): boolean {
    const { cursor } = this;
    const { enabled, family, block } = this.query;
    if (enabled !== undefined && cursor.enabled !== enabled) return false;
    if (family !== undefined && (cursor.count === 0 || cursor.family !== family)) return false;
    if (block !== undefined && fromRaw(this.outline.at(cursor.start)?.title ?? '') !== block) return false;
    return this.words.length === 0 || this.words.every((word) => word.isOn(cursor));
  }
}

/** The entries that pass, in runs that are cheap to hold. No run is empty. */
export function* entriesInPieces(source: Source, outline: Outline, query?: Query): Generator<Entry[]> {
  const results = new Results(source, outline, query);
  for (;;) {
    const piece: Entry[] = [];
    while (piece.length < ENTRIES_PER_PIECE && results.next()) piece.push(results.entry());
    if (piece.length === 0) return;
    yield piece;
  }
}
