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
import { Rows } from '../search/rows.ts';
import { Cursor, cursorAt } from '../syntax/cursor.ts';
import { hasStockName, NOWHERE, NOWHERE_6 } from './stock.ts';

// What is known about a name. The bit for IPv6 is twice that for IPv4, and the bits above all these number its address.
const LISTED = 1;
const PRESENT = 4;
export const DOUBTFUL = 16;
/** The file has the name. */
export const SEEN = 32;
/** For the caller's own use. */
export const MARKED = 64;
const ADDRESS_SHIFT = 7;
const [USES, FIRST_LINE] = [0, 1];
// To search for so few takes less time than to read every line.
const FEW_NAMES = 2;

export class Listing {
  readonly text: Buffer;
  /** How many names are doubtful. */
  doubts = 0;
  private readonly names: NameTable;
  private readonly facts: Rows;
  private readonly addresses = new AddressTable();
  /** By an address's number: how many lines of the list and the file have it, and where the list first does. */
  private readonly places = new Rows(2, 0);
  /** 1 for IPv4 and 2 for IPv6. */
  private family = 1;

  constructor(text: Buffer) {
    this.text = text;
    this.names = new NameTable(text);
    this.facts = new Rows(1, text.length);
    // It gets number 0, which `::` shares, since a name has both without conflict.
    this.addresses.add(cursorAt(NOWHERE));
    this.places.add();
    for (const cursor = new Cursor(text); cursor.next(); ) this.addEntry(cursor);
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
      if (count > 0) this.use(this.numberOf(cursor));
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

  /** Whether the file already gives a name that is not doubtful the address of the cursor's line. */
  isPresent(name: number, cursor: Cursor): boolean {
    return this.hasAddress(name, cursor) && this.has(name, PRESENT * this.family);
  }

  /** After a survey of the whole file, whether an entry of the list is all that has its address. */
  isAlone(cursor: Cursor): boolean {
    return this.places.get(this.numberOf(cursor), USES) === 1;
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
    const { facts } = this;
    let address = this.numberOf(cursor);
    if (address === -1) {
      address = this.addresses.add(cursor);
      this.places.set(this.places.add(), FIRST_LINE, cursor.start);
    }
    this.use(address);
    const isOdd = hasStockName(cursor) || !cursor.enabled || cursor.hasZone;
    for (let index = 0; index < cursor.count; index++) {
      const name = this.names.add(cursor, index);
      if (name === facts.length) facts.set(facts.add(), 0, (address << ADDRESS_SHIFT) | (LISTED * this.family));
      else if (!this.hasAddress(name, cursor) || this.has(name, LISTED * this.family)) this.set(name, DOUBTFUL);
      else this.set(name, (LISTED * this.family) | (this.names.isSpelledAlike(name, cursor, index) ? 0 : DOUBTFUL));
      if (isOdd) this.set(name, DOUBTFUL);
    }
  }

  private use(address: number): void {
    if (address !== -1) this.places.set(address, USES, this.places.get(address, USES) + 1);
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
