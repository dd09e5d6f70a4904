// Reads the entries of a file of any size. Only those that are handed out become objects.
import type { Outline } from '../blocks/outline.ts';
import type { Family } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { commentText } from '../syntax/grammar.ts';
import type { Source } from '../syntax/source.ts';
import { literal } from './finder.ts';

/** A line that maps names to an address. */
export interface Entry {
  /** The address, as it is spelled. */
  ip: string;
  /** The names, in order. */
  names: string[];
  /** `false` if it is commented out. */
  enabled: boolean;
  /** The comment at the end of the line, without `#`. */
  comment?: string;
  /** The title of the block that holds it. */
  block?: string;
  /** From 1. */
  line: number;
}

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
  /** Where the current entry's line starts. */
  start = 0;
  enabled = false;

  private readonly source: Source;
  private readonly outline: Outline;
  private readonly query: Query;
  private readonly cursor: Cursor;
  private readonly lineOf: (offset: number) => number;
  private readonly text: string;
  /** Matches at least the lines that hold the text. */
  private readonly hint: RegExp;
  private window = '';
  private base = 0;
  private from: number;
  private readonly to: number;
  /** The number of the line at `from`, or 0 after a jump. */
  private number = 0;

  constructor(source: Source, outline: Outline, query: Query = {}) {
    this.source = source;
    this.outline = outline;
    this.query = query;
    this.cursor = source.cursor();
    this.lineOf = source.lineCounter();
    this.text = query.text?.toLowerCase() ?? '';
    // Other letters have several encodings, and cases that bytes do not show.
    this.hint = new RegExp(NOT_ASCII.test(this.text) ? '[\\x80-\\xff]' : literal(this.text), 'gi');
    const blocks = outline.regions.filter(({ title }) => query.block !== undefined && fromRaw(title) === query.block);
    this.from = query.block === undefined ? source.start : (blocks[0]?.start ?? source.end);
    this.to = query.block === undefined ? source.end : blocks.reduce((to, { end }) => Math.max(to, end), 0);
  }

  /** Moves to the next entry. `false` if there is none. */
  next(): boolean {
    const { cursor } = this;
    while (this.from < this.to && (this.text === '' || this.skipToHint())) {
      cursor.next(this.from);
      this.start = cursor.start;
      this.enabled = cursor.enabled;
      this.from = cursor.end;
      if (this.number > 0) this.number++;
      if (cursor.count > 0 && this.passes()) return true;
    }
    return false;
  }

  entry(): Entry {
    this.number ||= this.lineOf(this.start) + 1;
    const block = this.outline.at(this.start)?.title;
    const { ip, enabled } = this.cursor;
    const [names, comment, line] = [this.names(), this.comment(), this.number - 1];
    if (comment === undefined) {
      return block === undefined ? { ip, names, enabled, line } : { ip, names, enabled, block: fromRaw(block), line };
    }
    return { ip, names, enabled, comment, ...(block !== undefined && { block: fromRaw(block) }), line };
  }

  private names(): string[] {
    return this.cursor.hasPlainNames ? this.cursor.names() : this.cursor.names().map(fromRaw);
  }

  private comment(): string | undefined {
    const { commentAt } = this.cursor;
    return (commentAt !== -1 && fromRaw(commentText(this.cursor.raw(commentAt)) ?? '')) || undefined;
  }

  private passes(): boolean {
    const { enabled, family, block } = this.query;
    if (enabled !== undefined && this.enabled !== enabled) return false;
    if (family !== undefined && this.cursor.family !== family) return false;
    if (block !== undefined && fromRaw(this.outline.at(this.start)?.title ?? '') !== block) return false;
    if (this.text === '') return true;
    const holds = (field = ''): boolean => field.toLowerCase().includes(this.text);
    return this.names().some(holds) || holds(this.cursor.ip) || holds(this.comment());
  }

  private skipToHint(): boolean {
    const { source, hint } = this;
    const newline = String.fromCharCode(source.newline);
    for (let from = this.from; from < this.to; from = this.base + this.window.length) {
      if (from >= this.base + this.window.length) {
        this.base = from;
        this.window = source.raw(from, source.windowEnd(from, this.to));
      }
      hint.lastIndex = from - this.base;
      if (!hint.test(this.window)) continue;
      const start = Math.max(from, this.base + this.window.lastIndexOf(newline, hint.lastIndex - 2) + 1);
      if (start !== this.from) this.number = 0;
      this.from = start;
      return start < this.to;
    }
    this.from = this.to;
    return false;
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
