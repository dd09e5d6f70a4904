import { HostsError } from '../../errors.ts';
import type { Layout } from '../blocks/layout.ts';
import { describeBreakage, type Outline, type Region } from '../blocks/outline.ts';
import { Reader } from '../search/reader.ts';
import type { Line } from '../syntax/line.ts';
import { nameKey } from '../syntax/name.ts';
import type { Source } from '../syntax/source.ts';
import { AddressIndex, NameIndex } from './indexes.ts';
import type { Marks } from './marks.ts';
import type { Wishes } from './wishes.ts';

type Setting = Pick<Draft, 'layout' | 'outline' | 'wishes' | 'heading' | 'isSynced'>;

/** The changes that are pending on a source. What it inherits reads the lines of the source with those changes. */
export class Draft extends Reader {
  readonly layout: Layout;
  readonly outline: Outline;
  readonly wishes: Wishes;
  /** The block, if it is to be treated as a person's heading. */
  readonly heading: Region | undefined;
  readonly isSynced: ((title: string) => boolean) | undefined;
  /** Lines of the source that have been asked about, by start. `undefined` marks one that is no entry. */
  readonly loaded = new Map<number, Line | undefined>();
  /** New lines for the insertion point. */
  tail: Line[] = [];
  /** Lines that were split off from others. */
  readonly splitLines: Line[] = [];
  /** The block's notes, once it has been replaced. Its old body is void from then on. */
  notes: readonly string[] | undefined;
  /** Changes to lines that are not loaded. */
  marks: Marks | undefined;
  /** Marked lines to load before rendering, so that a result can list their changes. */
  readonly toList: number[] = [];
  /** Whether a sweep has marked or loaded all that the current operation is about. */
  hasAllSelected = false;

  private readonly nameIndex: NameIndex;
  private readonly addressIndex: AddressIndex;
  /** A replaced block is seldom edited further, so its lines are indexed only when asked about. */
  private unindexed: readonly Line[] | undefined;
  private ownLines: Line[] = [];

  /** Throws `ERR_BROKEN_BLOCK`. */
  constructor(source: Source, setting: Setting, operations: number) {
    super(source, operations);
    this.layout = setting.layout;
    this.outline = setting.outline;
    this.wishes = setting.wishes;
    this.heading = setting.heading;
    this.isSynced = setting.isSynced;
    this.nameIndex = new NameIndex(this, operations);
    this.addressIndex = new AddressIndex(this, operations);
    const breakage = setting.outline.breakages.find(({ title }) => title === setting.layout.header);
    if (breakage) {
      throw new HostsError('ERR_BROKEN_BLOCK', `${describeBreakage(breakage, source.lineCounter())}. ${breakage.fix}`);
    }
  }

  get names(): NameIndex {
    if (this.unindexed) this.indexReplacedBlock(this.unindexed);
    return this.nameIndex;
  }

  get addresses(): AddressIndex {
    if (this.unindexed) this.indexReplacedBlock(this.unindexed);
    return this.addressIndex;
  }

  inScope(line: Line): boolean {
    return this.layout.scope === 'file' || line.place === 'own';
  }

  /** The block around a line that is in a closed block other than this draft's. */
  blockOf(line: Line): Region | undefined {
    return line.place === 'closed' ? this.outline.at(line.origin) : undefined;
  }

  /** The same object each time, so that changes to it last. */
  override lineAt(start: number): Line | undefined {
    if (this.loaded.has(start)) return this.loaded.get(start);
    const { own } = this.outline;
    const inOwn = own !== undefined && start >= own.bodyStart && start < own.bodyEnd;
    if (inOwn && this.notes) return undefined;
    const line = super.lineAt(start);
    this.loaded.set(start, line);
    if (line) this.marks?.handOver(line);
    if (line && inOwn) {
      line.place = 'own';
      this.ownLines.push(line);
    } else if (line && this.outline.at(start)) line.place = 'closed';
    return line;
  }

  /** With the changes, as `lineAt` gives them. */
  override liveWithName(key: string): Line[] {
    const lines = this.names.linesOf(key).filter(({ enabled }) => enabled);
    return lines.sort((a, b) => a.start - b.start);
  }

  /** The entries that are objects already, in file order, whenever each was loaded. */
  knownLines(): Line[] {
    const known = [...this.loaded.values(), ...this.tail, ...this.splitLines];
    const placeOf = ({ origin }: Line): number => (origin === -1 ? this.source.end : origin);
    const lines = known.filter((line): line is Line => line !== undefined && !line.gone);
    return lines.sort((a, b) => placeOf(a) - placeOf(b));
  }

  /** The lines that the current operation on an address has yet to deal with. */
  linesAt(address: string): Line[] {
    if (!this.hasAllSelected) return this.addresses.linesOf(address);
    return this.knownLines().filter((line) => line.address === address);
  }

  /** Puts a new line at the insertion point. The caller notes its names. */
  append(line: Line): void {
    line.place = this.layout.header === undefined ? 'free' : 'own';
    this.tail.push(line);
    this.addresses.note(line);
  }

  insertBelow(parent: Line, line: Line): void {
    line.place = parent.place;
    line.origin = parent.origin;
    parent.below ??= [];
    parent.below.push(line);
    this.splitLines.push(line);
    if (line.place === 'own') this.ownLines.push(line);
    this.index(line);
  }

  /** Whether a line that was in the block has been changed. */
  hasEditsInBlock(): boolean {
    const { source } = this;
    return this.ownLines.some((line) => line.gone || line.toString() + line.eol !== source.raw(line.start, line.end));
  }

  replaceBlock(lines: Line[], notes: readonly string[]): void {
    for (const line of this.ownLines) line.gone = true;
    for (const line of this.tail) line.gone = true;
    for (const line of lines) line.place = 'own';
    this.ownLines = [];
    this.tail = [...lines];
    this.unindexed = lines;
    this.notes = notes;
  }

  private indexReplacedBlock(lines: readonly Line[]): void {
    this.unindexed = undefined;
    for (const line of lines) if (!line.gone) this.index(line);
  }

  private index(line: Line): void {
    const { names, addresses } = this;
    addresses.note(line);
    for (const key of line.names.map(nameKey)) names.note(line, key, names.linesOf(key));
  }
}
