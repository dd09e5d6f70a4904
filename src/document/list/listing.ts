// Sorts the names of a list. For nearly all it is plain what an edit does to them, and they never become objects.
// The others are doubtful, and take the way of any other operation.
import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import type { Region } from '../blocks/outline.ts';
import { keeperOf } from '../blocks/ownership.ts';
import type { Draft } from '../edit/draft.ts';
import { followsByteOrderMark } from '../edit/placement.ts';
import { MUSL_LINE_BYTES } from '../edit/wishes.ts';
import { NameTable } from '../search/name-table.ts';
import { Rows } from '../search/rows.ts';
import { Cursor } from '../syntax/cursor.ts';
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
// To search for so few takes less time than to read every line.
const FEW_NAMES = 2;

export class Listing {
  readonly text: Buffer;
  /** How many names are doubtful. */
  doubts = 0;
  private readonly names: NameTable;
  private readonly facts: Rows;
  /** 0.0.0.0 and `::` are one address here, since a name has both without conflict. */
  private readonly addresses = new Map([NOWHERE, NOWHERE_6].map((address) => [address, 0]));
  /** As the list spells them, by number. */
  private readonly spellings = [NOWHERE];
  /** By number, how many lines of the list and the file have an address. */
  private readonly uses = new Rows(1, 0);
  private lastAddress = '';
  private addressNumber = -1;
  /** 1 for IPv4 and 2 for IPv6. */
  private family = 1;

  constructor(text: Buffer) {
    this.text = text;
    this.names = new NameTable(text);
    this.facts = new Rows(1, text.length);
    this.uses.add();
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
    return this.uses.get(this.numberOf(cursor), 0) === 1;
  }

  /** The address that the list gives a name that is not doubtful, if it gives one of this family. */
  addressOf(name: number, family: 4 | 6): string | undefined {
    if (!this.has(name, LISTED * (family === 4 ? 1 : 2))) return undefined;
    const number = this.facts.get(name, 0) >>> ADDRESS_SHIFT;
    return number === 0 && family === 6 ? '::' : this.spellings[number];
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
    if (this.numberOf(cursor) === -1) {
      this.addressNumber = this.spellings.push(cursor.ip) - 1;
      this.addresses.set(cursor.address, this.addressNumber);
      this.uses.add();
    }
    this.use(this.addressNumber);
    const isOdd = hasStockName(cursor) || !cursor.enabled || cursor.hasZone;
    for (let index = 0; index < cursor.count; index++) {
      const name = this.names.add(cursor, index);
      if (name === facts.length)
        facts.set(facts.add(), 0, (this.addressNumber << ADDRESS_SHIFT) | (LISTED * this.family));
      else if (!this.hasAddress(name, cursor) || this.has(name, LISTED * this.family)) this.set(name, DOUBTFUL);
      else this.set(name, (LISTED * this.family) | (this.names.isSpelledAlike(name, cursor, index) ? 0 : DOUBTFUL));
      if (isOdd) this.set(name, DOUBTFUL);
    }
  }

  private use(address: number): void {
    if (address !== -1) this.uses.set(address, 0, this.uses.get(address, 0) + 1);
  }

  private hasAddress(name: number, cursor: Cursor): boolean {
    return this.numberOf(cursor) === this.facts.get(name, 0) >>> ADDRESS_SHIFT;
  }

  private numberOf({ address, family }: Cursor): number {
    if (address !== this.lastAddress) {
      this.lastAddress = address;
      this.addressNumber = this.addresses.get(address) ?? -1;
      this.family = family === 4 ? 1 : 2;
    }
    return this.addressNumber;
  }
}

export function isInScope({ layout, outline: { own } }: Draft, start: number): boolean {
  return layout.scope === 'file' || (own !== undefined && start >= own.bodyStart && start < own.bodyEnd);
}
