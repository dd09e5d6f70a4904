import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Layout } from '../document/blocks/layout.ts';
import { OURS, Outline, type Region } from '../document/blocks/outline.ts';
import { ownerOf } from '../document/blocks/ownership.ts';
import { entryAtOffset } from '../document/query/entries.ts';
import { seenLine } from '../document/query/seen.ts';
import { Source } from '../document/syntax/source.ts';
import { BackgroundScan } from './background-scan.ts';
import { highlight } from './highlight.ts';
import { Matches } from './matches.ts';
import type { EntryStatus, Filter, Problem, Range, Row, Slice, TextLine } from './protocol.ts';

const MAX_NAMES = 100;
const LOOK_AHEAD = 2000;
const MATCHES_PER_TURN = 20_000;
const LINES_PER_MARK = 256;

/** One version of the file, as the page shows it. Only the lines that are asked for become objects. */
export class View {
  readonly source: Source;
  readonly outline: Outline;
  readonly layout: Layout;
  readonly scan: BackgroundScan;
  readonly #isSynced: (title: string) => boolean;
  #last: { key: string; matches: Matches } | undefined;
  /** Where every `LINES_PER_MARK`th line starts, as far as anybody has looked. */
  readonly #marks: number[];
  #lineCount: number | undefined;

  /** Throws `ERR_NOT_TEXT`. */
  constructor(bytes: Buffer, layout: Layout, isSynced: (title: string) => boolean, onProgress: () => void) {
    this.source = new Source(bytes);
    this.outline = new Outline(this.source, layout);
    this.layout = layout;
    this.scan = new BackgroundScan(this, onProgress);
    this.#isSynced = isSynced;
    this.#marks = [this.source.start];
  }

  readonly ownerOf = (region: Region | undefined): string | undefined => {
    if (!region || ownerOf(region, this.#isSynced) === 'person') return undefined;
    if (region.tool === OURS) return 'a hostwright sync';
    return region.tool === 'other' ? 'another tool' : region.tool;
  };

  async entries(filter: Filter, { offset, limit, whole }: Range): Promise<Slice<Row>> {
    const key = JSON.stringify(filter);
    if (this.#last?.key !== key) this.#last = { key, matches: new Matches(this.source, this.outline, filter) };
    const { matches } = this.#last;
    matches.findUpTo(offset + limit + LOOK_AHEAD);
    // The next letter of a search must not wait for the count of the last.
    while (whole && !matches.isWhole && this.#last.matches === matches) {
      matches.findUpTo(matches.count + MATCHES_PER_TURN);
      await nextTurn();
    }
    const items = matches.slice(offset, limit).map((start) => this.row(start));
    return { items, total: matches.count, partial: !matches.isWhole };
  }

  /** The entry whose line starts at this offset. */
  row(start: number): Row {
    const region = this.outline.at(start);
    const { ip, names, enabled, comment, block, line: number } = entryAtOffset(this.source, start, this.outline);
    const problems = this.scan.problems?.of(number);
    return {
      seen: seenLine(this.source, this.outline, start),
      ip,
      names: names.slice(0, MAX_NAMES),
      more: Math.max(0, names.length - MAX_NAMES),
      enabled,
      comment,
      block,
      owner: this.ownerOf(region),
      verdict: statusOf(enabled, problems),
      problems: problems ?? [],
    };
  }

  text({ offset, limit }: Range): Slice<TextLine> {
    const { source } = this;
    this.#lineCount ??= source.end === source.start ? 0 : source.lineNumber(source.end - 1);
    const length = Math.max(0, Math.min(limit, this.#lineCount - offset));
    return { items: Array.from({ length }, (_, at) => this.#textLine(offset + at + 1)), total: this.#lineCount };
  }

  problemLines({ offset, limit }: Range): Slice<TextLine> {
    const lines = this.scan.problems?.lines ?? [];
    const items = Array.from(lines.slice(offset, offset + limit), (number) => this.#textLine(number));
    return { items, total: lines.length };
  }

  #startOf(number: number): number {
    const skip = (from: number, lines: number): number => {
      let start = from;
      for (let left = lines; left > 0; left--) start = this.source.lineEnd(start);
      return start;
    };
    const marks = this.#marks;
    const mark = Math.floor((number - 1) / LINES_PER_MARK);
    while (marks.length <= mark) marks.push(skip(marks.at(-1) as number, LINES_PER_MARK));
    return skip(marks[mark] as number, (number - 1) % LINES_PER_MARK);
  }

  #textLine(number: number): TextLine {
    const start = this.#startOf(number);
    const line = this.source.cursorAt(start);
    const region = this.outline.at(start);
    const isMarker = region !== undefined && (start < region.bodyStart || start >= region.bodyEnd);
    const problems = this.scan.problems?.of(number);
    const verdict = line.isEntry && line.enabled ? statusOf(true, problems) : undefined;
    return { number, tokens: highlight(line, isMarker), verdict, problems: problems ?? [] };
  }
}

function statusOf(enabled: boolean, problems: readonly Problem[] | undefined): EntryStatus {
  if (!enabled) return 'off';
  if (!problems) return 'unchecked';
  if (problems.some(({ severity }) => severity === 'error')) return 'broken';
  return (['shadowed', 'duplicate'] as const).find((kind) => problems.some(({ code }) => code === kind)) ?? 'wins';
}
