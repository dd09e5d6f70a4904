// Sorts the names of a list. For nearly all it is plain what an edit does to them, and they never become objects.
// The others are doubtful, and take the way of any other operation.
import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import type { Region } from '../blocks/outline.ts';
import { keeperOf } from '../blocks/ownership.ts';
import type { Draft } from '../edit/draft.ts';
import { followsByteOrderMark } from '../edit/placement.ts';
import { MUSL_LINE_BYTES } from '../edit/wishes.ts';
import { AddressTable } from '../search/address-table.ts';
import { NameTable } from '../search/name-table.ts';
import { BYTES_A_NAME, Rows } from '../search/rows.ts';
import { Cursor, cursorAt } from '../syntax/cursor.ts';
import { hasStockName, NOWHERE, NOWHERE_6 } from './stock.ts';
import { IN_DOUBT, IN_FILE, NEXT, START, UNSHARED, Verdicts } from './verdicts.ts';

// What is known about a name. The bit for IPv6 is twice that for IPv4, and the bits above all these number its address.
const LISTED = 1;
const PRESENT = 4;
export const DOUBTFUL = 16;
/** The file has the name. */
export const SEEN = 32;
/** For the caller's own use. */
export const MARKED = 64;
/**
 * Only while the list is read: the name shares a line. Lists that were joined repeat many names, which is no doubt. But
 * a line with a doubtful name takes its other names along, and all lines of a mapping must go the same way.
 */
const IN_COMPANY = MARKED;
const ADDRESS_SHIFT = 7;
// The bits of a row of `order`. Those above them number the name.
const [IS_IPV6, REPEAT, NAME_SHIFT] = [1, 2, 2];
const LOOPBACK = '127.0.0.1';
const [FIRST_LINE, LAST_ROW] = [0, 1];
/** In place of a last row: the file or a doubtful name has the address. */
const SHARED = -1;
// To search for so few takes less time than to read every line.
const FEW_NAMES = 2;

export class Listing {
  readonly text: Buffer;
  /** How many names are doubtful. */
  doubts = 0;
  private readonly names: NameTable;
  private readonly facts: Rows;
  /** Each name as it comes. */
  private readonly order: Rows;
  private readonly addresses = new AddressTable();
  /** Row by row as `order`. They chain the lines of an address, whose names may join one another. */
  private readonly links: Rows;
  /** By an address's number: where the list first has it, and one more than the last row of its chain. */
  private readonly places = new Rows(2, 0);
  /** 1 for IPv4 and 2 for IPv6. */
  private family = 1;

  constructor(text: Buffer) {
    this.text = text;
    this.names = new NameTable(text);
    this.facts = new Rows(1, this.names.expected * BYTES_A_NAME);
    this.order = new Rows(1, this.names.expected * BYTES_A_NAME);
    this.links = new Rows(2, this.names.expected * BYTES_A_NAME);
    // It gets number 0, which `::` shares, since a name has both without conflict.
    this.addresses.add(cursorAt(NOWHERE));
    this.share(this.places.add());
    for (const cursor = new Cursor(text); cursor.next(); ) this.addEntry(cursor);
    const { facts } = this;
    for (let name = 0; name < facts.length; name++) facts.set(name, 0, facts.get(name, 0) & ~IN_COMPANY);
  }

  get hasDoubts(): boolean {
    return this.doubts > 0;
  }

  /** Notes what the file says about the names between two line boundaries. */
  survey(draft: Draft, from: number, to: number): void {
    if (this.facts.length <= FEW_NAMES) {
      for (let name = 0; name < this.facts.length; name++) this.set(name, SEEN | DOUBTFUL);
      return;
    }
    const { source, outline } = draft;
    let region: Region | undefined;
    let lasts = true;
    for (const cursor = source.cursor(from, to); cursor.next(); ) {
      const { start, end, count } = cursor;
      if (count > 0) this.share(this.numberOf(cursor));
      for (let index = 0; index < count; index++) {
        const name = this.names.find(cursor, index);
        if (name === -1) continue;
        if (outline.at(start) !== region) {
          region = outline.at(start);
          lasts = region === outline.own || keeperOf(region, draft.isSynced) !== 'sync';
        }
        const resolves =
          cursor.ipStart === start &&
          index < WINDOWS_NAMES_PER_LINE &&
          end - start < MUSL_LINE_BYTES &&
          source.bytes[end - 1] === source.newline &&
          !followsByteOrderMark(source, start) &&
          this.names.isSpelledAlike(name, cursor, index);
        if (!resolves || !this.hasAddress(name, cursor)) this.set(name, SEEN | DOUBTFUL);
        else this.set(name, lasts && isInScope(draft, start) ? SEEN | (PRESENT * this.family) : SEEN);
      }
    }
  }

  /** The number of a name on the cursor's line, or -1 if the list lacks it. */
  find(cursor: Cursor, index: number): number {
    return this.names.find(cursor, index);
  }

  has(name: number, facts: number): boolean {
    return (this.facts.get(name, 0) & facts) === facts;
  }

  set(name: number, facts: number): void {
    if (facts & DOUBTFUL && !this.has(name, DOUBTFUL)) this.doubts++;
    this.facts.set(name, 0, this.facts.get(name, 0) | facts);
  }

  /** Whether any name of an entry of the list has all these facts. */
  anyHas(cursor: Cursor, facts: number): boolean {
    for (let index = 0; index < cursor.count; index++) if (this.has(this.find(cursor, index), facts)) return true;
    return false;
  }

  /** Whether the list gives a name the address of the cursor's line. */
  isListed(name: number, cursor: Cursor): boolean {
    return this.hasAddress(name, cursor) && this.has(name, LISTED * this.family);
  }

  /** After a survey of the whole file. Nothing else may be asked afterwards. */
  verdicts(): Verdicts {
    const { order, facts, places } = this;
    this.names.release();
    for (let name = 0; name < facts.length && this.hasDoubts; name++) {
      if (this.has(name, DOUBTFUL)) this.share(facts.get(name, 0) >>> ADDRESS_SHIFT);
    }
    const bytes = new Uint8Array(order.length);
    for (let row = 0; row < bytes.length; row++) {
      const name = order.get(row, 0);
      const known = facts.get(name >> NAME_SHIFT, 0);
      if (known & DOUBTFUL) bytes[row] = IN_DOUBT;
      else if (name & REPEAT || known & (PRESENT << (name & IS_IPV6))) bytes[row] = IN_FILE;
      else if (places.get(known >>> ADDRESS_SHIFT, LAST_ROW) !== SHARED) bytes[row] = UNSHARED;
    }
    for (const rows of [order, facts, places]) rows.release();
    return new Verdicts(this.text, this.doubts, bytes, this.links);
  }

  /** The address that the list gives a name that is not doubtful, if it gives one of this family. */
  addressOf(name: number, family: 4 | 6): string | undefined {
    if (!this.has(name, LISTED * (family === 4 ? 1 : 2))) return undefined;
    const number = this.facts.get(name, 0) >>> ADDRESS_SHIFT;
    if (number === 0) return family === 6 ? '::' : NOWHERE;
    const cursor = new Cursor(this.text, this.places.get(number, FIRST_LINE));
    cursor.next();
    return cursor.ip;
  }

  /** In place of `survey`: notes that the file has the name in a family, and says whether that was known. */
  meets(name: number, family: 4 | 6): boolean {
    const fact = PRESENT * (family === 4 ? 1 : 2);
    const known = this.has(name, fact);
    this.set(name, fact);
    return known;
  }

  private addEntry(cursor: Cursor): void {
    const { facts, order } = this;
    let address = this.numberOf(cursor);
    if (address === -1) {
      address = this.addresses.add(cursor);
      this.places.set(this.places.add(), FIRST_LINE, cursor.start);
    }
    if (cursor.address === LOOPBACK) this.share(address);
    const row = order.length;
    const isOdd = hasStockName(cursor) || !cursor.enabled || cursor.hasZone;
    for (let index = 0; index < cursor.count; index++) {
      const name = this.names.add(cursor, index);
      const isNew = name === facts.length;
      const isRepeat = !isNew && this.has(name, LISTED * this.family);
      if (isNew) facts.set(facts.add(), 0, (address << ADDRESS_SHIFT) | (LISTED * this.family));
      else if (!this.hasAddress(name, cursor) || (isRepeat && (cursor.count > 1 || this.has(name, IN_COMPANY)))) {
        this.set(name, DOUBTFUL);
        this.share(address);
      } else this.set(name, (LISTED * this.family) | (this.names.isSpelledAlike(name, cursor, index) ? 0 : DOUBTFUL));
      if (isOdd) this.set(name, DOUBTFUL);
      if (cursor.count > 1) this.set(name, IN_COMPANY);
      order.set(order.add(), 0, (name << NAME_SHIFT) | (isRepeat ? REPEAT : 0) | (this.family - 1));
      this.links.add();
    }
    if (cursor.commentAt === -1) this.link(address, row, cursor.start);
  }

  /** A blocklist's address is shared from the start, so its links are never touched, and take no memory. */
  private link(address: number, row: number, start: number): void {
    const { places, links } = this;
    const last = places.get(address, LAST_ROW);
    if (last === SHARED) return;
    places.set(address, LAST_ROW, row + 1);
    if (last === 0) return;
    links.set(last - 1, NEXT, row);
    links.set(row, START, start);
  }

  private share(address: number): void {
    if (address !== -1) this.places.set(address, LAST_ROW, SHARED);
  }

  private hasAddress(name: number, cursor: Cursor): boolean {
    return this.numberOf(cursor) === this.facts.get(name, 0) >>> ADDRESS_SHIFT;
  }

  private numberOf(cursor: Cursor): number {
    this.family = cursor.family === 4 ? 1 : 2;
    return cursor.family === 6 && cursor.address === NOWHERE_6 ? 0 : this.addresses.find(cursor);
  }
}

export function isInScope({ layout, outline: { own } }: Draft, start: number): boolean {
  return layout.scope === 'file' || (own !== undefined && start >= own.bodyStart && start < own.bodyEnd);
}
