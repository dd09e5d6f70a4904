import { nameKey } from './name.ts';
import { readsAsSentence, SURELY_DISABLED } from './sentence.ts';

const REMOVED = '';
const LONG_LINE = 64;
const NONE: readonly number[] = [];

/** An entry's line, taken apart so that it can be changed and put together again with every other byte intact. */
export class Line {
  indent = '';
  /** `#` and the space after it on a disabled entry. */
  marker = '';
  /** The address as it is spelled. */
  ip: string;
  /** The address's key. */
  address: string;
  /** The space before the first name. */
  separator = ' ';
  /** Trailing space and inline comment. */
  suffix = '';
  eol = '';
  /** How many names it has. */
  count = 0;
  /** Its last name went, and the line with it. */
  gone = false;

  /** Its place in the source. A new line has none. */
  start = -1;
  end = -1;
  /** The start of the line of the source that it is, or was split off from. */
  origin = -1;
  /** In this editor's block, in another closed block, or in neither. */
  place: 'own' | 'closed' | 'free' = 'free';
  /** Lines that were split off from it, oldest first. */
  below: Line[] | undefined;

  // A removed name leaves a hole, so that positions hold and a removal costs the same on any line.
  private slots: string[] = [];
  private gaps: Map<number, string> | undefined;
  private namesWidth = 0;
  private searches = 0;
  private positions: Map<string, number[]> | undefined;

  constructor(ip: string, address: string) {
    this.ip = ip;
    this.address = address;
  }

  get enabled(): boolean {
    return this.marker === '';
  }

  get names(): string[] {
    return this.count === this.slots.length ? this.slots : this.slots.filter((name) => name !== REMOVED);
  }

  /** Whether it has had one name and no other. */
  get hasOneSlot(): boolean {
    return this.slots.length === 1;
  }

  /** Its size in bytes, without the line end. */
  get width(): number {
    const { indent, marker, ip, separator, suffix } = this;
    return indent.length + marker.length + ip.length + separator.length - 1 + this.namesWidth + suffix.length;
  }

  push(name: string, gap?: string): void {
    const position = this.slots.length;
    if (position === 0) {
      // A literal holds one slot, where `push` would reserve seventeen.
      this.slots = [name];
      this.separator = gap ?? this.separator;
    } else {
      this.slots.push(name);
      if (gap !== undefined && gap !== ' ') {
        this.gaps ??= new Map();
        this.gaps.set(position, gap);
      }
    }
    this.namesWidth += this.widthAt(position);
    this.count++;
    if (this.positions) this.remember(position);
  }

  has(key: string): boolean {
    return !this.gone && this.find(key).length > 0;
  }

  /** How the name with this key is spelled here. */
  spelling(key: string): string {
    return this.slots[this.find(key)[0] ?? -1] ?? key;
  }

  /** How many times the line holds the name. */
  occurrences(key: string): number {
    return this.find(key).length;
  }

  remove(key: string): void {
    for (const position of this.find(key)) {
      this.namesWidth -= this.widthAt(position);
      this.slots[position] = REMOVED;
      this.count--;
    }
    this.positions?.delete(key);
    if (this.count === 0) this.gone = true;
  }

  rename(key: string, name: string): void {
    for (const position of this.find(key)) {
      this.namesWidth += name.length - key.length;
      this.slots[position] = name;
    }
    this.positions = undefined;
    this.searches = 0;
  }

  /** For a line that is kept long. A string that was cut from a large one keeps all of that alive. */
  copyStrings(): void {
    const copy = (raw: string): string => Buffer.from(raw, 'latin1').toString('latin1');
    this.slots = this.slots.map(copy);
    [this.ip, this.address, this.suffix] = [copy(this.ip), copy(this.address), copy(this.suffix)];
  }

  /** The line without its line end. */
  toString(): string {
    const { slots, gaps } = this;
    // Whatever is written as a disabled entry must be read as one again.
    const marker = this.enabled || !readsAsSentence(this.ip, this.names) ? this.marker : SURELY_DISABLED;
    const head = this.indent + marker + this.ip;
    if (this.count === 0) return head + this.suffix;
    if (!gaps) return head + this.separator + (slots.length === 1 ? slots[0] : this.names.join(' ')) + this.suffix;
    // Whichever name comes first takes the separator, so that columns hold.
    const first = slots.findIndex((name) => name !== REMOVED);
    const parts = slots.map((name, at) => (name && at !== first ? (gaps.get(at) ?? ' ') + name : name));
    return head + this.separator + parts.join('') + this.suffix;
  }

  private widthAt(position: number): number {
    return (this.slots[position] as string).length + (this.gaps?.get(position)?.length ?? 1);
  }

  private find(key: string): readonly number[] {
    const { slots } = this;
    if (!this.positions && slots.length > LONG_LINE && ++this.searches > LONG_LINE) {
      this.positions = new Map();
      for (let position = 0; position < slots.length; position++) this.remember(position);
    }
    if (this.positions) return this.positions.get(key) ?? NONE;
    let found: number[] | undefined;
    for (let position = 0; position < slots.length; position++) {
      const name = slots[position] as string;
      if (name.length !== key.length || (name !== key && nameKey(name) !== key)) continue;
      found ??= [];
      found.push(position);
    }
    return found ?? NONE;
  }

  private remember(position: number): void {
    const key = nameKey(this.slots[position] as string);
    const known = this.positions?.get(key);
    if (known) known.push(position);
    else this.positions?.set(key, [position]);
  }
}
