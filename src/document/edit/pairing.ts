// Finds which mapping of an old text became which of a new one. A mapping is a row of integers until it is reported.
import { AddressTable } from '../search/address-table.ts';
import { NameTable } from '../search/name-table.ts';
import { Rows } from '../search/rows.ts';
import { CR, Cursor, endsWord, LF, SPACE } from '../syntax/cursor.ts';
import { parseLine } from '../syntax/grammar.ts';
import type { Line } from '../syntax/line.ts';

export interface Mapping {
  name: string;
  line: Line;
}

type Outcome = 'added' | 'removed' | 'moved' | 'enabled' | 'disabled' | 'commented';
/** `before` and `after` are numbers of mappings, or `NONE`. */
type Report = (outcome: Outcome, before: number, after: number) => void;

const NONE = -1;
const PAIRED = -2;

// The columns of a mapping. `LINK` is the next old mapping with its name or, for a new one, the number of its name.
const START = 0;
const TRAITS = 1;
const COMMENT = 2;
const LINK = 3;
const PIECE = 4;

// The bits of `TRAITS`. Those above them number the address.
const ENABLED = 1;
const IPV6 = 2;

/** An old and a new mapping of a name are the same one if they agree in these traits. Each step takes what the last left. */
const STEPS = [~0, ~0, ~ENABLED, IPV6 | ENABLED, ENABLED];
// A name with more mappings than this is not searched one by one.
const FEW = 8;

export class Pairing {
  /** How many additions are only counted. */
  unlistedAdditions = 0;

  private readonly oldText: Buffer;
  private readonly pieces: readonly Buffer[];
  private readonly old: Rows;
  /** The new mappings that were not found unchanged at once. */
  private readonly fresh: Rows;
  private readonly names: NameTable;
  /** The first old mapping of each name that may be unpaired. */
  private readonly firsts: Rows;
  private readonly paired: Uint8Array;
  private readonly addresses = new AddressTable();
  /** The lines of reported mappings. One line may hold them all, and a million more. */
  private readonly parsed = new Map<string, Line>();

  /** Of the names that the old text lacks, only the first `listed` are reported one by one. */
  constructor(oldText: Buffer, pieces: readonly Buffer[], listed: number) {
    this.oldText = oldText;
    this.pieces = pieces;
    this.old = new Rows(4, oldText.length);
    this.fresh = new Rows(5, Math.min(oldText.length, pieces[0]?.length ?? 0));
    this.firsts = new Rows(1, oldText.length);
    this.names = new NameTable(oldText);
    this.readOld();
    this.paired = new Uint8Array(this.old.length);
    this.readNew(listed);
  }

  eachChange(report: Report): void {
    const { old, fresh, paired } = this;
    // After `on` or `off` no old mapping has the state of a new one, so the steps that ask for that would find nothing.
    const shareState = (statesIn(old) & statesIn(fresh)) !== 0;
    for (const [step, mask] of STEPS.entries()) {
      if (old.length > 0 && (shareState || (mask & ENABLED) === 0)) this.pair(step, report);
    }
    for (let row = 0; row < old.length; row++) if (paired[row] === 0) report('removed', row, NONE);
    for (let row = 0; row < fresh.length; row++) if (fresh.get(row, LINK) !== PAIRED) report('added', NONE, row);
  }

  oldMapping(row: number): Mapping | undefined {
    return row === NONE ? undefined : this.mappingAt(NONE, this.old.get(row, START));
  }

  newMapping(row: number): Mapping | undefined {
    return row === NONE ? undefined : this.mappingAt(this.fresh.get(row, PIECE), this.fresh.get(row, START));
  }

  /** The piece `NONE` is the old text. */
  private mappingAt(piece: number, start: number): Mapping {
    const bytes = this.pieces[piece] ?? this.oldText;
    const newline = newlineOf(bytes);
    const from = bytes.lastIndexOf(newline, start) + 1;
    const line =
      this.parsed.get(`${piece} ${from}`) ??
      (parseLine(bytes.toString('latin1', from, bytes.indexOf(newline, start) + 1 || bytes.length)) as Line);
    this.parsed.set(`${piece} ${from}`, line);
    let end = start;
    while (end < bytes.length && !endsWord(bytes[end] as number)) end++;
    return { name: bytes.toString('latin1', start, end), line };
  }

  private readOld(): void {
    const { old, firsts } = this;
    for (const cursor = cursorOn(this.oldText); cursor.next(); ) {
      const comment = commentHash(cursor);
      for (let index = 0; index < cursor.count; index++) {
        const row = this.store(old, cursor, index, comment, this.names.add(cursor, index));
        if (old.get(row, LINK) === firsts.length) firsts.set(firsts.add(), 0, NONE);
      }
    }
    for (let row = old.length - 1; row >= 0; row--) {
      const name = old.get(row, LINK);
      old.set(row, LINK, firsts.get(name, 0));
      firsts.set(name, 0, row);
    }
  }

  private readNew(listed: number): void {
    const { old, fresh, firsts } = this;
    let additions = 0;
    for (const [piece, bytes] of this.pieces.entries()) {
      for (const cursor = cursorOn(bytes); cursor.next(); ) {
        const comment = commentHash(cursor);
        for (let index = 0; index < cursor.count; index++) {
          const name = this.names.find(cursor, index);
          const twin = name === NONE ? NONE : firsts.get(name, 0);
          if (twin !== NONE && old.get(twin, TRAITS) === this.traitsOf(cursor) && old.get(twin, COMMENT) === comment) {
            this.paired[twin] = 1;
            firsts.set(name, 0, old.get(twin, LINK));
          } else if (name === NONE && additions++ >= listed) this.unlistedAdditions++;
          else fresh.set(this.store(fresh, cursor, index, comment, name), PIECE, piece);
        }
      }
    }
  }

  private store(rows: Rows, cursor: Cursor, index: number, comment: number, name: number): number {
    const row = rows.add();
    rows.set(row, START, cursor.starts[index] as number);
    rows.set(row, TRAITS, this.traitsOf(cursor));
    rows.set(row, COMMENT, comment);
    rows.set(row, LINK, name);
    return row;
  }

  private traitsOf(cursor: Cursor): number {
    return 4 * this.addresses.add(cursor) + (cursor.family === 6 ? IPV6 : 0) + (cursor.enabled ? ENABLED : 0);
  }

  private pair(step: number, report: Report): void {
    const { old, fresh } = this;
    const crowds = new Map<number, Map<string, number[]>>();
    for (let after = 0; after < fresh.length; after++) {
      const before = fresh.get(after, LINK) < 0 ? NONE : this.partnerOf(after, step, crowds);
      if (before === NONE) continue;
      this.paired[before] = 1;
      fresh.set(after, LINK, PAIRED);
      const traits = fresh.get(after, TRAITS);
      const difference = traits ^ old.get(before, TRAITS);
      if (difference > ENABLED) report('moved', before, after);
      else if (difference === ENABLED) report(traits & ENABLED ? 'enabled' : 'disabled', before, after);
      else if (old.get(before, COMMENT) !== fresh.get(after, COMMENT)) report('commented', before, after);
    }
  }

  /** The first step also asks for the same comment. `crowds` holds, last first, the rows of names that have many. */
  private partnerOf(after: number, step: number, crowds: Map<number, Map<string, number[]>>): number {
    const { old, fresh, paired } = this;
    const mask = STEPS[step] as number;
    const name = fresh.get(after, LINK);
    let row = this.firsts.get(name, 0);
    // Mappings mostly keep their order, so the first unpaired one is the partner.
    while (row !== NONE && paired[row] === 1) row = old.get(row, LINK);
    this.firsts.set(name, 0, row);
    for (let tried = 0; row !== NONE && tried < FEW; tried++, row = old.get(row, LINK)) {
      if (paired[row] === 1 || ((old.get(row, TRAITS) ^ fresh.get(after, TRAITS)) & mask) !== 0) continue;
      if (step > 0 || old.get(row, COMMENT) === fresh.get(after, COMMENT)) return row;
    }
    if (row === NONE) return NONE;
    const crowd = crowds.get(name) ?? this.crowdFrom(row, step);
    crowds.set(name, crowd);
    const rows = crowd.get(keyOf(fresh, after, step)) ?? [];
    while (rows.length > 0 && paired[rows.at(-1) as number] === 1) rows.pop();
    return rows.pop() ?? NONE;
  }

  private crowdFrom(first: number, step: number): Map<string, number[]> {
    const crowd = new Map<string, number[]>();
    for (let row = first; row !== NONE; row = this.old.get(row, LINK)) {
      const key = keyOf(this.old, row, step);
      if (this.paired[row] === 0 && !crowd.get(key)?.push(row)) crowd.set(key, [row]);
    }
    for (const rows of crowd.values()) rows.reverse();
    return crowd;
  }
}

/** One bit says that some are enabled, and one that some are not. */
function statesIn(rows: Rows): number {
  let states = 0;
  for (let row = 0; row < rows.length; row++) states |= 1 << (rows.get(row, TRAITS) & ENABLED);
  return states;
}

function keyOf(rows: Rows, row: number, step: number): string {
  return `${rows.get(row, TRAITS) & (STEPS[step] as number)} ${step === 0 ? rows.get(row, COMMENT) : ''}`;
}

function newlineOf(bytes: Buffer): number {
  return bytes.includes(LF) ? LF : CR;
}

function cursorOn(bytes: Buffer): Cursor {
  return new Cursor(bytes, 0, bytes.length, newlineOf(bytes));
}

/** Of the comment without the space around it. It is 0 for none. */
function commentHash({ bytes, commentAt, end }: Cursor): number {
  if (commentAt === -1) return 0;
  let [running, hash] = [0, 0];
  for (let at = commentAt + 1; at < end; at++) {
    const byte = bytes[at] as number;
    const isSpace = byte <= SPACE && endsWord(byte);
    if (isSpace && running === 0) continue;
    running = Math.imul((running || 0x811c9dc5) ^ byte, 0x01000193);
    if (!isSpace) hash = running;
  }
  return hash;
}

/** Leaves out the lines that both start and end with. A large block is often replaced for one line's sake. */
export function withoutCommonLines(old: Buffer, fresh: Buffer): [Buffer, Buffer] {
  const most = Math.min(old.length, fresh.length);
  const same = commonLength(most, (from, to) => old.compare(fresh, from, to, from, to) === 0);
  const start = same === 0 ? 0 : old.lastIndexOf(LF, same - 1) + 1;
  const [oldEnd, end] = [old.length, fresh.length];
  const sameAtEnd = commonLength(
    most - start,
    (from, to) => old.compare(fresh, end - to, end - from, oldEnd - to, oldEnd - from) === 0,
  );
  const cut = oldEnd - (old.indexOf(LF, oldEnd - sameAtEnd) + 1 || oldEnd);
  return [old.subarray(start, oldEnd - cut), fresh.subarray(start, end - cut)];
}

function commonLength(most: number, agree: (from: number, to: number) => boolean): number {
  let length = 0;
  for (let size = 65_536; size >= 16; size >>= 4) {
    while (length + size <= most && agree(length, length + size)) length += size;
  }
  return length;
}
