import { toRaw } from '../syntax/encoding.ts';
import { parseLine } from '../syntax/grammar.ts';
import type { Line } from '../syntax/line.ts';
import type { Source } from '../syntax/source.ts';
import { Finder } from './finder.ts';

/** Answers questions about a file. Only the lines that a question touches become objects. */
export class Reader {
  readonly source: Source;
  readonly finder: Finder;
  private lineStarts: Uint32Array | undefined;

  /** `questions` is about how many will come. */
  constructor(source: Source, questions = 0) {
    this.source = source;
    this.finder = new Finder(source, questions);
  }

  /** The entry that starts at this offset, if that line is one. */
  lineAt(start: number): Line | undefined {
    const end = this.source.lineEnd(start);
    const line = parseLine(this.source.raw(start, end));
    if (line) {
      line.start = line.origin = start;
      line.end = end;
    }
    return line;
  }

  /** The entries, enabled or not, that have the name, between two line boundaries. */
  withName(key: string, from = this.source.start, to = this.source.end): Line[] {
    const lines: Line[] = [];
    for (let start = this.finder.nextWithName(key, from, to); start !== -1; ) {
      const line = this.lineAt(start);
      const end = line?.end ?? this.source.lineEnd(start);
      const hasName = line?.has(key) === true;
      const isRun = hasName && lines[lines.length - 1]?.end === start;
      if (hasName) lines.push(line);
      start = this.finder.nextWithName(key, end, to, isRun);
    }
    return lines;
  }

  /** The enabled entries of the source that have the name, at a fraction of the cost of their lines. */
  liveWithName(key: string): Pick<Line, 'start' | 'ip' | 'address'>[] {
    const { source, finder } = this;
    const cursor = source.cursor();
    const found = [];
    for (let start = finder.nextWithName(key, source.start, source.end); start !== -1; ) {
      cursor.next(start);
      if (cursor.enabled && cursor.has(key)) found.push({ start, ip: cursor.ip, address: cursor.address });
      start = finder.nextWithName(key, cursor.end, source.end);
    }
    return found;
  }

  /** As `withName`, for a name that may stand in the file under any of several keys. */
  withAnyOf(keys: readonly string[]): Line[] {
    const lines = keys.flatMap((key) => this.withName(key));
    if (keys.length === 1) return lines;
    return lines.sort((a, b) => a.start - b.start).filter((line, at) => line.start !== lines[at - 1]?.start);
  }

  /** The lines with this address key, even those with no name. */
  *withAddress(key: string): Generator<Line> {
    const { source, finder } = this;
    for (let start = finder.nextWithAddress(key, source.start, source.end); start !== -1; ) {
      const line = this.lineAt(start);
      if (line?.address === key) yield line;
      start = finder.nextWithAddress(key, source.lineEnd(start), source.end);
    }
  }

  /** The raw lines that hold some text, in any case, even where it is not a word of its own. */
  *holding(text: string): Generator<[raw: string, start: number]> {
    const { source } = this;
    const sought = toRaw(text).toLowerCase();
    for (let base = source.start; base < source.end; base = source.windowEnd(base, source.end)) {
      const window = source.raw(base, source.windowEnd(base, source.end)).toLowerCase();
      for (let at = window.indexOf(sought); at !== -1 && at < window.length; ) {
        const [start, end] = [source.lineStart(base + at), source.lineEnd(base + at)];
        yield [source.raw(start, end), start];
        at = window.indexOf(sought, end - base);
      }
    }
  }

  /** Every raw line, in runs that are cheap to hold. */
  *windows(): Generator<string[]> {
    const { source } = this;
    for (let start = source.start; start < source.end; start = source.windowEnd(start, source.end)) {
      const lines: string[] = [];
      source.eachLine((raw) => lines.push(raw), start, source.windowEnd(start, source.end));
      yield lines;
    }
  }

  /** The number of the line that starts at this offset. */
  lineNumber(start: number): number {
    this.lineStarts ??= startsOfLines(this.source);
    let low = 0;
    for (let high = this.lineStarts.length; high - low > 1; ) {
      const middle = (low + high) >>> 1;
      if ((this.lineStarts[middle] as number) <= start) low = middle;
      else high = middle;
    }
    return low + 1;
  }
}

function startsOfLines({ bytes, start, end, newline }: Source): Uint32Array {
  let count = 1;
  for (let at = start; at < end; at++) if (bytes[at] === newline) count++;
  const starts = new Uint32Array(count);
  for (let at = start, line = 1; at < end; at++) if (bytes[at] === newline) starts[line++] = at + 1;
  return starts;
}
