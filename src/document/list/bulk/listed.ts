// Every mapping of a list, with a few bits for what is known about it. None becomes an object.
import { HashTable } from '../../search/hash-table.ts';
import { NameTable } from '../../search/name-table.ts';
import { BYTES_A_NAME, Rows } from '../../search/rows.ts';
import { checkedKey, type Family } from '../../syntax/address.ts';
import { Cursor, cursorAt, hashName, SPACE } from '../../syntax/cursor.ts';
import { DualCursor } from '../dual.ts';
import { NOWHERE } from '../stock.ts';
import { entryAt } from '../text.ts';

export const NONE = -1;

/** Facts about a mapping. The list enables it, disables it (which counts only if it does not), or gives it a comment. */
export const [ON, OFF, COMMENTED] = [1, 2, 4];
/** A line that the list may change has it enabled, has it disabled, or has it enabled and with a comment. */
export const [PRESENT, DORMANT, REMARKED] = [8, 16, 32];
/** Some line has it that every resolver reads. A line above has it. A line that the list may not change has it. */
export const [READABLE, MET, OUTSIDE] = [64, 128, 256];
const MAPPING_BITS = 9;

/** Facts about a name. The list enables an address of a family for it, or several. The bit for IPv6 is twice that for IPv4. */
const [ENABLED, SEVERAL] = [1, 4];
/** It loses an address of a family. One of its lines changes. It may not resolve as asked. The list spells it in two ways. */
export const [MOVED, CHANGED, SUSPECT, RESPELLED] = [16, 64, 128, 256];

// The columns of `extras`.
const [FACTS, AT, PLACE] = [0, 1, 2];

/**
 * Each name has a place for each family, which holds its first mapping there and numbers it. Most names have no other.
 * Further ones are extras, with numbers below `NONE`.
 */
export class Listed {
  readonly names: NameTable;
  /** How many distinct mappings there are. */
  size = 0;
  private readonly text: Buffer;
  private readonly impliesTwins: boolean;
  /** A row for each name: the facts about its two places, and above those the facts about itself. */
  private readonly facts: Rows;
  /** For each family, where the text has the address of each name's first mapping. */
  private readonly offsets: [Rows, Rows];
  private readonly extras = new Rows(3, 0);
  private readonly table = new HashTable(0);

  constructor(text: Buffer, impliesTwins = false) {
    this.text = text;
    this.impliesTwins = impliesTwins;
    this.names = new NameTable(text);
    const column = (): Rows => new Rows(1, this.names.expected * BYTES_A_NAME);
    this.facts = column();
    this.offsets = [column(), column()];
    for (const cursor = this.cursor(); cursor.next(); ) {
      for (let index = 0; index < cursor.count; index++) this.add(cursor, index);
    }
  }

  /** How many distinct names there are. */
  get nameCount(): number {
    return this.facts.length;
  }

  /** A cursor on the list. */
  cursor(): Cursor {
    return this.impliesTwins ? new DualCursor(this.text) : new Cursor(this.text);
  }

  /** The number of a name, or `NONE`. */
  named(name: string): number {
    return this.names.find(cursorAt(`${NOWHERE} ${name}`), 0);
  }

  /** The mapping of a name to the address on the cursor's line, or `NONE`. The name may be `NONE` too. */
  find(name: number, cursor: Cursor): number {
    const place = placeOf(name, cursor.family);
    if (name === NONE || !this.has(place, ON | OFF)) return NONE;
    if (this.hasAddress(place, cursor)) return place;
    const { table, extras } = this;
    const hash = extras.length === 0 ? 0 : hashOf(place, cursor);
    for (let row = table.first(hash); row !== -1; row = table.next(hash)) {
      if (extras.get(row, PLACE) === place && this.hasAddress(flip(row), cursor)) return flip(row);
    }
    return NONE;
  }

  /** Whether the mapping has any of these facts. `NONE` has none. */
  has(mapping: number, facts: number): boolean {
    if (mapping < 0) return mapping !== NONE && (this.extras.get(flip(mapping), FACTS) & facts) !== 0;
    return (this.facts.get(mapping >> 1, 0) & (facts << (MAPPING_BITS * (mapping & 1)))) !== 0;
  }

  set(mapping: number, facts: number): void {
    if (mapping < 0) this.extras.set(flip(mapping), FACTS, this.extras.get(flip(mapping), FACTS) | facts);
    else this.facts.set(mapping >> 1, 0, this.facts.get(mapping >> 1, 0) | (facts << (MAPPING_BITS * (mapping & 1))));
  }

  nameHas(name: number, facts: number): boolean {
    return (this.facts.get(name, 0) & (facts << (2 * MAPPING_BITS))) !== 0;
  }

  setName(name: number, facts: number): void {
    this.facts.set(name, 0, this.facts.get(name, 0) | (facts << (2 * MAPPING_BITS)));
  }

  enables(name: number, family: Family): boolean {
    return this.nameHas(name, family === 4 ? ENABLED : 2 * ENABLED);
  }

  enablesSeveral(name: number, family: Family): boolean {
    return this.nameHas(name, family === 4 ? SEVERAL : 2 * SEVERAL);
  }

  /** The first mapping that the list enables for a name in a family, or `NONE`. */
  firstEnabled(name: number, family: Family): number {
    return this.enables(name, family) ? placeOf(name, family) : NONE;
  }

  /** As the list spells it. */
  ipOf(mapping: number): string {
    const { text } = this;
    const at = this.offsetOf(mapping);
    let ip = '';
    for (let end = at; (text[end] as number) > SPACE; end++) ip += String.fromCharCode(text[end] as number);
    // An implied twin has the line of its IPv4 mapping.
    return ip === NOWHERE && (mapping < 0 ? this.extras.get(flip(mapping), PLACE) : mapping) & 1 ? '::' : ip;
  }

  commentOf(mapping: number): string | undefined {
    if (!this.has(mapping, COMMENTED)) return undefined;
    const cursor = new Cursor(this.text, this.offsetOf(mapping));
    cursor.next();
    return entryAt(cursor, []).comment;
  }

  /** It cannot be used afterwards, except for `cursor`. */
  release(): void {
    for (const part of [this.names, this.facts, ...this.offsets, this.extras, this.table]) part.release();
  }

  private add(cursor: Cursor, index: number): void {
    const { family, enabled } = cursor;
    const name = this.names.add(cursor, index);
    if (name === this.facts.length) for (const rows of [this.facts, ...this.offsets]) rows.add();
    else if (enabled && !this.names.isSpelledAlike(name, cursor, index)) this.setName(name, RESPELLED);
    if (enabled && cursor.hasZone) this.setName(name, SUSPECT);
    const mapping = this.find(name, cursor);
    if (mapping === NONE) this.size++;
    if (enabled ? this.has(mapping, ON) : mapping !== NONE) return;
    const place = placeOf(name, family);
    const facts = enabled ? ON | (cursor.commentAt === -1 ? 0 : COMMENTED) : OFF;
    const takesPlace = !this.has(place, enabled ? ON : ON | OFF);
    if (takesPlace) {
      // The place is for a mapping that is enabled. One that is only disabled makes way.
      if (mapping !== place && this.has(place, OFF))
        this.addExtra(place, cursorAt(this.ipOf(place)), this.offsetOf(place), OFF);
      if (mapping < NONE) this.extras.set(flip(mapping), PLACE, NONE);
      this.offsets[place & 1]?.set(name, 0, cursor.ipStart);
      this.set(place, facts);
    } else if (mapping === NONE) this.addExtra(place, cursor, cursor.ipStart, facts);
    else {
      this.extras.set(flip(mapping), AT, cursor.ipStart);
      this.set(mapping, facts);
    }
    if (enabled) this.setName(name, (takesPlace ? ENABLED : SEVERAL) << (place & 1));
  }

  private addExtra(place: number, address: Cursor, offset: number, facts: number): void {
    const { extras } = this;
    const row = extras.add();
    this.table.add(hashOf(place, address));
    extras.set(row, FACTS, facts);
    extras.set(row, AT, offset);
    extras.set(row, PLACE, place);
  }

  private offsetOf(mapping: number): number {
    return mapping < 0 ? this.extras.get(flip(mapping), AT) : (this.offsets[mapping & 1] as Rows).get(mapping >> 1, 0);
  }

  private hasAddress(mapping: number, { ip, address, family }: Cursor): boolean {
    const { text } = this;
    const offset = this.offsetOf(mapping);
    let at = 0;
    while (at < ip.length && text[offset + at] === ip.charCodeAt(at)) at++;
    if (at === ip.length && (text[offset + at] as number) <= SPACE) return true;
    // An IPv4 address has one spelling.
    return family === 6 && checkedKey(this.ipOf(mapping)) === address;
  }
}

function placeOf(name: number, family: Family): number {
  return 2 * name + (family === 6 ? 1 : 0);
}

/** From the row of an extra to its number, and back. */
function flip(number: number): number {
  return -2 - number;
}

function hashOf(place: number, { address }: Cursor): number {
  return (Math.imul(place, 0x01000193) ^ hashName(address)) >> 1;
}
