// Which lines of a draft have a name or an address now. The source knows only what they had.
import { HashTable } from '../search/hash-table.ts';
import type { Reader } from '../search/reader.ts';
import { hashName } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';

const NONE: readonly Line[] = [];

export class NameIndex {
  /** Set by a caller after which `linesOf` may lack lines that bear on a warning. */
  isNarrowed = false;
  private readonly reader: Reader;
  /** The line of each name that is new to the file and has not been asked about since. That is most of a large batch. */
  private readonly newLines: Line[] = [];
  private readonly newNames: HashTable;
  /** The lines of every other name that has been found. */
  private readonly byName = new Map<string, readonly Line[]>();

  constructor(reader: Reader, expected: number) {
    this.reader = reader;
    this.newNames = new HashTable(expected);
  }

  /** Every entry that has the name, enabled or not, in scope or not. */
  linesOf(key: string): readonly Line[] {
    const known = this.byName.size === 0 ? undefined : this.byName.get(key);
    const lines = known?.filter((line) => line.has(key)) ?? this.newLineOf(key) ?? this.reader.withName(key);
    if (!known && lines.length === 0) return NONE;
    this.byName.set(key, lines);
    return lines;
  }

  /** Makes these the name's lines, for a caller that keeps track of the others. */
  show(key: string, lines: readonly Line[]): void {
    this.byName.set(key, lines);
  }

  /** Records that a line gained a name. `others` is what `linesOf` answered just before. */
  note(line: Line, key: string, others: readonly Line[]): void {
    if (others === NONE) this.newLines[this.newNames.add(hashName(key))] = line;
    else this.byName.set(key, [...others.filter((other) => other !== line), line]);
  }

  private newLineOf(key: string): Line[] | undefined {
    const { newNames, newLines } = this;
    for (let number = newNames.first(hashName(key)); number !== -1; number = newNames.next(hashName(key))) {
      if (newLines[number]?.has(key)) return [newLines[number] as Line];
    }
    return undefined;
  }
}

/** What is known about the lines with one address. */
export interface AddressLines {
  address: string;
  /** Lines of the source, once they have been asked for. */
  original: Line[] | undefined;
  /** Lines that came by this address in the draft. */
  arrived: Line[];
  /** The search for a line with room has passed this offset of the source and this many arrived lines, and is at `current`. */
  offset: number;
  passed: number;
  current: Line | undefined;
}

export class AddressIndex {
  private readonly reader: Reader;
  private readonly all: AddressLines[] = [];
  private readonly table: HashTable;
  private readonly unfiled: Line[] = [];
  private last: AddressLines | undefined;

  constructor(reader: Reader, expected: number) {
    this.reader = reader;
    this.table = new HashTable(expected);
  }

  linesOf(address: string): Line[] {
    const known = this.about(address);
    const current = (line: Line): boolean => !line.gone && line.address === address;
    known.original = (known.original ?? [...this.reader.withAddress(address)]).filter(current);
    known.arrived = known.arrived.filter(current);
    known.passed = 0;
    return [...new Set([...known.original, ...known.arrived])];
  }

  /** Records that a line gained its address, or was enabled. Often nobody asks afterwards, so it is filed only then. */
  note(line: Line): void {
    this.unfiled.push(line);
  }

  about(address: string): AddressLines {
    if (this.unfiled.length > 0) this.file();
    return this.lookUp(address);
  }

  private file(): void {
    for (const line of this.unfiled) {
      const known = this.lookUp(line.address);
      // A literal holds one slot, where `push` would reserve seventeen.
      if (known.arrived.length === 0) known.arrived = [line];
      else known.arrived.push(line);
    }
    this.unfiled.length = 0;
  }

  private lookUp(address: string): AddressLines {
    if (this.last?.address === address) return this.last;
    const { table, all } = this;
    const hash = hashName(address);
    let number = table.first(hash);
    while (number !== -1 && all[number]?.address !== address) number = table.next(hash);
    if (number === -1) {
      number = table.add(hash);
      all.push({ address, original: undefined, arrived: NONE as Line[], offset: 0, passed: 0, current: undefined });
    }
    this.last = all[number] as AddressLines;
    return this.last;
  }
}
