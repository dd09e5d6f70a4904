// Decides which lines of the file are in the table. This is the engine's only short cut: a few names and addresses
// are searched for, and only their lines are parsed. The answers are the same as if every line had been loaded.
import { familyOf } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { LineSearch, literal } from '../syntax/search.ts';
import type { Source } from '../syntax/source.ts';
import type { Addresses } from './addresses.ts';
import { type Address, Column, IntList, type Line, NONE } from './column.ts';
import type { Lines } from './lines.ts';

// Loading and indexing all lines takes about as long as this many searches of the whole file.
const SEARCHES_PER_LOAD = 8;
// What it costs to start a search, in bytes searched.
const COST_OF_A_SEARCH = 256 * 1024;
// A pattern with more names is slower than loading all lines.
export const NAMES_PER_SEARCH = 32;
const END_OF_WORD = '(?![^\\t-\\r #])';
// IPv6 has many spellings, but each has two colons at most four digits apart.
const ANY_IPV6 = ':[\\da-f]{0,4}:';

export class Loader {
  /** Whether every line is loaded. */
  isComplete = false;
  private readonly source: Source;
  private readonly lines: Lines;
  private readonly addresses: Addresses;
  private readonly cursor: Cursor;
  /** The loaded lines, in file order. */
  private order = new IntList();
  /** A range of which every line is loaded. */
  private whole = { from: 0, to: 0 };
  /** How many more bytes may be searched before it is cheaper to load everything. */
  private budget: number;
  private readonly searched = new Set<string>();
  private readonly wanted = new Set<string>();
  /** Once all lines are loaded: each address's first line, each line's next one, and where the last question ended. */
  private chains: { firsts: Column; nexts: Column; lasts: Column } | undefined;

  constructor(source: Source, lines: Lines, addresses: Addresses) {
    this.source = source;
    this.lines = lines;
    this.addresses = addresses;
    this.cursor = source.cursor();
    this.isComplete = source.start === source.end;
    this.budget = SEARCHES_PER_LOAD * source.end;
  }

  /** Whether `want` can still make a difference. */
  get takesNames(): boolean {
    return !this.isComplete && this.wanted.size <= NAMES_PER_SEARCH;
  }

  /** Notes that the lines of a name will be needed. Names that are wanted together share one search. */
  want(key: string): void {
    if (!this.searched.has(key)) this.wanted.add(key);
  }

  /** Loads every line that has a name which was wanted. */
  loadWanted(): void {
    const { source, wanted } = this;
    if (this.isComplete || wanted.size === 0) return;
    if (this.takesNames && this.pay(source.end)) {
      const search = new LineSearch(source, `[\\t-\\r ](?:${Array.from(wanted, literal).join('|')})${END_OF_WORD}`);
      this.load(source.start, (from) => search.next(from));
      for (const key of wanted) this.searched.add(key);
    } else this.loadRange(source.start, source.end);
    wanted.clear();
  }

  /** Loads every line between two line boundaries. */
  loadRange(from: number, to: number): void {
    const { whole } = this;
    if (from >= to || (from >= whole.from && to <= whole.to)) return;
    const extendsWhole = from >= whole.from && from <= whole.to;
    this.load(extendsWhole ? whole.to : from, (start) => (start < to ? start : -1));
    if (extendsWhole) whole.to = to;
    else if (to - from > whole.to - whole.from) this.whole = { from, to };
    this.isComplete = this.whole.from <= this.source.start && this.whole.to >= this.source.end;
  }

  /** The lines that are loaded and start between two offsets, in file order. */
  loaded(from: number, to: number): Int32Array {
    return this.order.view(this.indexOf(from), this.indexOf(to));
  }

  /** The entry that starts at this offset, or `NONE`. */
  lineAt(start: number): Line {
    if (!this.isComplete) this.load(start, (from) => (from === start ? start : -1));
    return this.loaded(start, start + 1)[0] ?? NONE;
  }

  /** The first line between two line boundaries that has this address in the file, or `NONE`. */
  nextWithAddress(address: Address, from: number, to: number): Line {
    if (from >= to) return NONE;
    if (!this.isComplete && this.pay(0)) return this.searchAddress(this.addresses.key(address), from, to);
    const { lines } = this;
    const { firsts, nexts, lasts } = this.chainAddresses();
    const last = lasts.get(address);
    let line: Line = last !== NONE && lines.start(last) <= from ? last : firsts.get(address);
    while (line !== NONE && lines.start(line) < from) line = nexts.get(line);
    if (line === NONE || lines.start(line) >= to) return NONE;
    lasts.set(address, line);
    return line;
  }

  private searchAddress(key: string, from: number, to: number): Line {
    const { cursor } = this;
    const search = new LineSearch(this.source, familyOf(key) === 6 ? ANY_IPV6 : literal(key) + END_OF_WORD);
    let start = search.next(from, to);
    while (start !== -1 && cursor.next(start) && !(cursor.isEntry && cursor.address === key)) {
      start = search.next(cursor.end, to);
    }
    this.budget -= (start === -1 ? to : start) - from;
    return start === -1 ? NONE : this.lineAt(start);
  }

  private chainAddresses(): NonNullable<Loader['chains']> {
    if (this.chains) return this.chains;
    this.loadRange(this.source.start, this.source.end);
    const [firsts, nexts] = [new Column(), new Column()];
    for (let index = this.order.length - 1; index >= 0; index--) {
      const line = this.order.get(index);
      const { address } = this.lines.formerParts(line);
      nexts.set(line, firsts.get(address));
      firsts.set(address, line);
    }
    this.chains = { firsts, nexts, lasts: new Column() };
    return this.chains;
  }

  /** Takes the cost of a search from the budget, and says whether it was there. */
  private pay(bytes: number): boolean {
    this.budget -= bytes + COST_OF_A_SEARCH + 4 * this.order.length;
    return this.budget >= 0;
  }

  /** Parses the lines that `next` gives, from `first` on, and merges them into the order. None is loaded twice. */
  private load(first: number, next: (from: number) => number): void {
    const { cursor, lines, order: old } = this;
    const known = old.length;
    let index = this.indexOf(first);
    if (index < known) {
      this.order = new IntList();
      for (let at = 0; at < index; at++) this.order.push(old.get(at));
    }
    const { order } = this;
    for (let start = next(first); start !== -1 && cursor.next(start); start = next(cursor.end)) {
      while (index < known && lines.start(old.get(index)) < start) order.push(old.get(index++));
      const isLoaded = index < known && lines.start(old.get(index)) === start;
      if (cursor.isEntry && !isLoaded) order.push(lines.read(cursor, this.addresses.add(cursor.address)));
    }
    while (index < known) order.push(old.get(index++));
  }

  /** The place in the order of the first line that starts at or after this offset. */
  private indexOf(offset: number): number {
    let low = 0;
    for (let high = this.order.length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (this.lines.start(this.order.get(middle)) < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
