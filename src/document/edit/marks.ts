import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import { type Cursor, SPACE } from '../syntax/cursor.ts';
import { HASH } from '../syntax/grammar.ts';
import type { Line } from '../syntax/line.ts';
import { DISABLED, readsAsSentence } from '../syntax/sentence.ts';
import type { Source, Splice } from '../syntax/source.ts';

const RUN_BYTES = 64 * 1024;
// Every resolver reads a line of this size whole.
const MAX_LINE = 500;

/** Whether the cursor is on an entry that every resolver reads, and that stays one with or without `# ` before it. */
export function isMarkable(source: Source, cursor: Cursor): boolean {
  const { bytes, start, end, count, ip } = cursor;
  if (count === 0 || count > WINDOWS_NAMES_PER_LINE || !cursor.hasPlainNames || end - start > MAX_LINE) return false;
  // Resolvers skip a line after an indent or a byte-order mark, and one whose address has a zone.
  if ((bytes[start] as number) <= SPACE || (start > 0 && start === source.start) || cursor.hasZone) return false;
  return bytes[end - 1] === source.newline && !(cursor.mayBeSentence && readsAsSentence(ip, cursor.names()));
}

/** Plain entries of the source that go, or that are switched, at one bit each. A line that is loaded takes its mark over. */
export class Marks {
  readonly action: 'remove' | 'switch';
  /** The key of the one name that all marked lines have, if it is known that they have no other. */
  readonly name: string | undefined;
  /** The names on the marked lines, by what happens to them. */
  readonly tally = { removed: 0, enabled: 0, disabled: 0 };
  private readonly source: Source;
  /** A bit for each offset. Pages that are never touched take no memory. */
  private readonly bits: Int32Array;

  constructor(source: Source, action: 'remove' | 'switch', name?: string) {
    this.name = name;
    this.source = source;
    this.action = action;
    this.bits = new Int32Array((source.end >>> 5) + 1);
  }

  has(start: number): boolean {
    return ((this.bits[start >>> 5] as number) & (1 << start)) !== 0;
  }

  add({ start, enabled, count }: Cursor): void {
    (this.bits[start >>> 5] as number) |= 1 << start;
    this.count(enabled, count);
  }

  handOver(line: Line): void {
    if (!this.has(line.start)) return;
    (this.bits[line.start >>> 5] as number) &= ~(1 << line.start);
    this.count(line.enabled, -line.count);
    if (this.action === 'remove') line.gone = true;
    else line.marker = line.enabled ? DISABLED : '';
  }

  /** One splice for each run of marked lines. */
  splices(): Splice[] {
    const { bytes, newline } = this.source;
    const text = Buffer.allocUnsafe(2 * RUN_BYTES);
    const splices: Splice[] = [];
    for (let start = this.next(0), at = start; start !== -1; start = at = this.next(at)) {
      let length = 0;
      while (this.has(at) && length < RUN_BYTES) {
        if (bytes[at] !== HASH) for (let n = 0; n < DISABLED.length; n++) text[length++] = DISABLED.charCodeAt(n);
        else for (at++; (bytes[at] as number) <= SPACE; ) at++;
        do text[length++] = bytes[at] as number;
        while (bytes[at++] !== newline);
        if (this.action === 'remove') length = 0;
      }
      splices.push({ start, end: at, text: text.toString('latin1', 0, length) });
    }
    return splices;
  }

  private count(wasEnabled: boolean, names: number): void {
    if (this.action === 'remove') this.tally.removed += names;
    else if (wasEnabled) this.tally.disabled += names;
    else this.tally.enabled += names;
  }

  private next(from: number): number {
    const { bits } = this;
    for (let word = from >>> 5, mask = -1 << from; word < bits.length; word++, mask = -1) {
      const set = (bits[word] as number) & mask;
      if (set !== 0) return 32 * word + 31 - Math.clz32(set & -set);
    }
    return -1;
  }
}
