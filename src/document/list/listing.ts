// Sorts the names of a list. For nearly all it is plain what an edit does to them, and they never become objects.
// The others are doubtful, and take the way of any other operation.
import type { Region } from '../blocks/outline.ts';
import { keeperOf } from '../blocks/ownership.ts';
import type { Draft } from '../edit/draft.ts';
import { isSurelyRead } from '../edit/wishes.ts';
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
/**
 * Only while the list is read: the name shares a line. Lists that were joined repeat many names, which is no doubt. But
 * a line with a doubtful name takes its other names along, and all lines of a mapping must go the same way.
 */
const IN_COMPANY = 64;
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
  private readonly limit: number;
  /** How many reasons for doubt there have been. */
  private doubts = 0;
  /** How many lines of the file have an address of the list. */
  private neighbours = 0;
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

  /** It gives up after `limit` reasons for doubt. */
  constructor(text: Buffer, limit: number) {
    this.text = text;
    this.limit = limit;
    this.names = new NameTable(text);
    this.facts = new Rows(1, this.names.expected * BYTES_A_NAME);
    this.order = new Rows(1, this.names.expected * BYTES_A_NAME);
    this.links = new Rows(2, this.names.expected * BYTES_A_NAME);
    // It gets number 0, which `::` shares, since a name has both without conflict.
    this.addresses.add(cursorAt(NOWHERE));
    this.share(this.places.add());
    for (const cursor = new Cursor(text); !this.isOverrun && cursor.next(); ) this.addEntry(cursor);
    const { facts } = this;
    for (let name = 0; name < facts.length; name++) facts.set(name, 0, facts.get(name, 0) & ~IN_COMPANY);
  }

  get hasDoubts(): boolean {
    return this.doubts > 0;
  }

  get isOverrun(): boolean {
    return this.doubts > this.limit;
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
    for (const cursor = source.cursor(from, to); !this.isOverrun && cursor.next(); ) {
      const { start, count } = cursor;
      const address = count > 0 ? this.numberOf(cursor) : -1;
      this.share(address);
      if (address !== -1 && isInScope(draft, start)) this.neighbours++;
      for (let index = 0; index < count; index++) {
        const name = this.names.find(cursor, index);
        if (name === -1) continue;
        if (outline.at(start) !== region) {
          region = outline.at(start);
          lasts = region === outline.own || keeperOf(region, draft.isSynced) !== 'sync';
        }
        const resolves =
          cursor.enabled && isSurelyRead(source, cursor, index) && this.names.isSpelledAlike(name, cursor, index);
        if (!resolves || address !== this.addressOf(name)) this.set(name, SEEN | DOUBTFUL);
        else this.set(name, lasts && isInScope(draft, start) ? SEEN | (PRESENT * this.family) : SEEN);
      }
    }
  }

  private has(name: number, facts: number): boolean {
    return (this.facts.get(name, 0) & facts) === facts;
  }

  private set(name: number, facts: number): void {
    if (facts & DOUBTFUL) this.doubts++;
    this.facts.set(name, 0, this.facts.get(name, 0) | facts);
  }

  /** Whether any name of an entry of the list has all these facts. */
  anyHas(cursor: Cursor, facts: number): boolean {
    for (let index = 0; index < cursor.count; index++) if (this.has(this.names.find(cursor, index), facts)) return true;
    return false;
  }

  /** After a survey of the whole file. `undefined` if more lines than the limit would become objects. It releases. */
  verdicts(): Verdicts | undefined {
    const { order, facts, places, limit } = this;
    this.names.release();
    for (let name = 0; name < facts.length && this.hasDoubts; name++) {
      if (this.has(name, DOUBTFUL)) this.share(this.addressOf(name));
    }
    const bytes = new Uint8Array(order.length);
    let [inDoubt, joining] = [0, 0];
    for (let row = 0; row < bytes.length; row++) {
      const name = order.get(row, 0);
      const known = facts.get(name >> NAME_SHIFT, 0);
      if (known & DOUBTFUL) {
        bytes[row] = IN_DOUBT;
        inDoubt++;
      } else if (name & REPEAT || known & (PRESENT << (name & IS_IPV6))) bytes[row] = IN_FILE;
      else if (places.get(known >>> ADDRESS_SHIFT, LAST_ROW) !== SHARED) bytes[row] = UNSHARED;
      else joining++;
    }
    const isTooMuch = this.isOverrun || inDoubt > limit || Math.min(joining, this.neighbours) > limit;
    this.release(!isTooMuch);
    return isTooMuch ? undefined : new Verdicts(this.text, this.hasDoubts, bytes, this.links);
  }

  /** It cannot be used afterwards. */
  release(keepsLinks = false): void {
    for (const part of [this.names, this.order, this.facts, this.places, this.addresses]) part.release();
    if (!keepsLinks) this.links.release();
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
      else if (address !== this.addressOf(name) || (isRepeat && (cursor.count > 1 || this.has(name, IN_COMPANY)))) {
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

  private addressOf(name: number): number {
    return this.facts.get(name, 0) >>> ADDRESS_SHIFT;
  }

  private numberOf(cursor: Cursor): number {
    this.family = cursor.family === 4 ? 1 : 2;
    return cursor.family === 6 && cursor.address === NOWHERE_6 ? 0 : this.addresses.find(cursor);
  }
}

export function isInScope({ layout, outline: { own } }: Draft, start: number): boolean {
  return layout.scope === 'file' || (own !== undefined && start >= own.bodyStart && start < own.bodyEnd);
}
