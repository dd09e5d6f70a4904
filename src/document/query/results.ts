// Lists the entries of a file of any size. Only those that are handed out become objects.
import type { Outline } from '../blocks/outline.ts';
import type { Family } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { LineSearch, literal } from '../syntax/search.ts';
import type { Source } from '../syntax/source.ts';
import { type Entry, namesAt, toEntry } from './entries.ts';

/** An entry must pass all that is given. */
export interface Query {
  /** Part of its address, of a name or of its comment, in any letter case. */
  text?: string | undefined;
  enabled?: boolean | undefined;
  family?: Family | undefined;
  /** The title of the innermost block that holds it. */
  block?: string | undefined;
}

const ENTRIES_PER_PIECE = 512;
const NOT_ASCII = /[^\0-\x7f]/;

/** Steps through the entries that pass a query, in file order. */
export class Results {
  /** On the current entry. */
  readonly cursor: Cursor;

  private readonly source: Source;
  private readonly outline: Outline;
  private readonly query: Query;
  private readonly text: string;
  /** Finds at least the lines that hold the text. */
  private readonly search: LineSearch | undefined;
  private from: number;
  private readonly to: number;
  /** The number of the cursor's line, or 0 if it has not been counted since the last jump. */
  private number = 0;

  constructor(source: Source, outline: Outline, query: Query = {}) {
    this.source = source;
    this.outline = outline;
    this.query = query;
    this.cursor = source.cursor();
    this.text = query.text?.toLowerCase() ?? '';
    // Other letters have several encodings, and cases that bytes do not show.
    const pattern = NOT_ASCII.test(this.text) ? '[\\x80-\\xff]' : literal(this.text);
    this.search = this.text === '' ? undefined : new LineSearch(source, pattern);
    const blocks = outline.regions.filter(({ title }) => query.block !== undefined && fromRaw(title) === query.block);
    this.from = query.block === undefined ? source.start : (blocks[0]?.start ?? source.end);
    this.to = query.block === undefined ? source.end : blocks.reduce((to, { end }) => Math.max(to, end), 0);
  }

  /** Moves to the next entry. `false` if there is none. */
  next(): boolean {
    const { cursor, search, to } = this;
    while (this.from < to) {
      const start = search ? search.next(this.from, to) : this.from;
      if (start === -1) break;
      this.number = start === this.from && this.number > 0 ? this.number + 1 : 0;
      cursor.next(start);
      this.from = cursor.end;
      if (cursor.count > 0 && this.passes()) return true;
    }
    this.from = to;
    return false;
  }

  entry(): Entry {
    const { start } = this.cursor;
    this.number ||= this.source.lineNumber(start);
    return toEntry(this.cursor, this.number, this.outline.at(start)?.title);
  }

  private passes(): boolean {
    const { cursor } = this;
    const { enabled, family, block } = this.query;
    if (enabled !== undefined && cursor.enabled !== enabled) return false;
    if (family !== undefined && cursor.family !== family) return false;
    if (block !== undefined && fromRaw(this.outline.at(cursor.start)?.title ?? '') !== block) return false;
    if (this.text === '') return true;
    const holds = (field: string): boolean => field.toLowerCase().includes(this.text);
    return namesAt(cursor).some(holds) || holds(cursor.ip) || holds(fromRaw(cursor.comment() ?? ''));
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
