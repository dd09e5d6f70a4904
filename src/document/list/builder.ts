// Gathers checked entries into a list, and applies the rules for blocklists.
import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import { isLocalhost } from '../check/localhost.ts';
import type { CheckedEntry } from '../edit/operation.ts';
import type { NameSet } from '../search/name-set.ts';
import { checkedKey } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';
import { release } from '../syntax/release.ts';
import { pairFamilies } from './dual.ts';
import { Census, hasStockName, isStockMapping, isSystemMapping, NOWHERE } from './stock.ts';
import { entryAt, Writer } from './text.ts';

// The twins of a shorter list cost no memory to speak of.
const LONG_LIST = 1024 * 1024;
// A script may put a whole list on one line. An entry is worked on as one thing, so it is cut into some that fill ten lines.
const MAX_NAMES = 10 * WINDOWS_NAMES_PER_LINE;

export interface Shaping {
  /** Gives each name at 0.0.0.0 the address `::` too. */
  dual?: boolean | undefined;
  /** The caller will pass `impliesTwins` on, so a long list need not have them written out. */
  mayImplyTwins?: boolean | undefined;
  /** Names to leave out. */
  except?: NameSet | undefined;
}

export interface List {
  text: Buffer;
  /** Whether each entry for 0.0.0.0 also stands for one for `::`. */
  impliesTwins: boolean;
  /** How many entries the text has, with those. */
  count: number;
  /** A blocklist's own system lines, which the text leaves out. */
  system: CheckedEntry[];
  /** A stock name that the text has, if it is no blocklist. It is `localhost` only if there is no other. */
  stockName: string | undefined;
  /** How many names `except` took out. */
  excepted: number;
  /** How many entries of a blocklist are commented out. */
  commentedOut: number;
  /** Whether any name points at 0.0.0.0. */
  hasNowhere: boolean;
}

export class ListBuilder {
  count = 0;
  private readonly writer: Writer;
  private readonly census = new Census();
  private readonly disabledCensus = new Census();
  /** No stock name lies beyond this offset. */
  private stockEnd = 0;
  private disabled = 0;

  constructor(expectedBytes: number) {
    this.writer = new Writer(2 * expectedBytes);
  }

  add(entry: CheckedEntry): void {
    const { names } = entry;
    if (names.length > MAX_NAMES) {
      this.addInParts(entry, names.length, (index) => names[index] as string);
      return;
    }
    this.writer.entry(entry);
    this.added(checkedKey(entry.ip), entry.enabled, names.length, true);
  }

  /** The cursor must be on a line that passed `isPlainEntry`. */
  addPlain(cursor: Cursor): void {
    if (cursor.count > MAX_NAMES) {
      this.addInParts(entryAt(cursor, []), cursor.count, (index) => cursor.name(index));
      return;
    }
    this.writer.plainEntry(cursor);
    this.added(cursor.address, cursor.enabled, cursor.count, hasStockName(cursor));
  }

  /** The address must be valid, and the name must have passed `isBareName`. */
  addName(ip: string, bytes: Buffer, start: number, end: number): void {
    const { writer } = this;
    writer.write(ip);
    writer.write(' ');
    writer.copy(bytes, start, end);
    writer.write('\n');
    this.added(checkedKey(ip), true, 1, true);
  }

  /** Whether the list so far is a part of this memory, and no copy. */
  borrows({ buffer }: Buffer): boolean {
    return this.writer.bytes().buffer === buffer;
  }

  finish({ dual, mayImplyTwins, except }: Shaping): List {
    const { census, count } = this;
    // The dump of a block that is off has no enabled entry, and is paired all the same.
    const { nowhere, nowhere6 } = census.nowhere + census.nowhere6 > 0 ? census : this.disabledCensus;
    const hasNowhere = nowhere > 0;
    const commentedOut = census.isBlocklist ? this.disabled : 0;
    const list: List = {
      text: this.writer.bytes(),
      impliesTwins: false,
      count,
      system: [],
      stockName: undefined,
      excepted: 0,
      commentedOut,
      hasNowhere,
    };
    const { text: first } = list;
    const replaceText = (text: Buffer): void => {
      // A list that needed no copy is the caller's input.
      const isOurs = this.writer.hasCopied || list.text.buffer !== first.buffer;
      if (isOurs && text.buffer !== list.text.buffer) release(list.text);
      list.text = text;
    };
    replaceText(this.filter(list, except?.size ? except : undefined));
    if (!dual || !hasNowhere) return list;
    list.impliesTwins = mayImplyTwins === true && nowhere6 === 0 && list.text.length > LONG_LIST;
    if (!list.impliesTwins) pairFamilies(list, nowhere6 > 0, replaceText);
    for (const cursor = new Cursor(list.text); list.impliesTwins && cursor.next(); ) {
      if (cursor.address === NOWHERE) list.count++;
    }
    return list;
  }

  private addInParts(entry: CheckedEntry, count: number, nameAt: (index: number) => string): void {
    for (let from = 0; from < count; from += MAX_NAMES) {
      const names = Array.from({ length: Math.min(MAX_NAMES, count - from) }, (_, index) => nameAt(from + index));
      this.add({ ...entry, names });
    }
  }

  private added(address: string, enabled: boolean, names: number, mayBeStock: boolean): void {
    this.count++;
    if (!enabled) this.disabled++;
    (enabled ? this.census : this.disabledCensus).count(address, names);
    if (mayBeStock) this.stockEnd = this.writer.length;
  }

  private filter(list: List, except: NameSet | undefined): Buffer {
    const { text } = list;
    const isExcepted = (name: string): boolean => except?.has(name) === true;
    const kept = new Writer(text.length);
    const cursor = new Cursor(text, 0, except ? text.length : this.stockEnd);
    while (cursor.next()) {
      if (!hasStockName(cursor) && (!except || (cursor.count === 1 && !isExcepted(cursor.name(0))))) {
        kept.copy(text, cursor.start, cursor.end);
        continue;
      }
      const entry = entryAt(cursor);
      const system = this.census.isBlocklist ? entry.names.filter((name) => isSystemMapping(entry.ip, name)) : [];
      const names = entry.names.filter((name) => !system.includes(name) && !isExcepted(name));
      if (system.length > 0 && entry.enabled) list.system.push({ ...entry, names: system });
      for (const name of names) {
        if (isStockMapping(entry.ip, name) && isLocalhost(list.stockName ?? 'localhost')) list.stockName = name;
      }
      list.excepted += entry.names.length - system.length - names.length;
      if (names.length === entry.names.length) kept.copy(text, cursor.start, cursor.end);
      else if (names.length > 0) kept.entry({ ...entry, names });
      else list.count--;
    }
    kept.copy(text, cursor.end, text.length);
    return kept.bytes();
  }
}
