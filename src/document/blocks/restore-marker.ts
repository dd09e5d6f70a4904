// Puts back a marker line that somebody deleted. Without its closing line a block would end at its first note and leave
// its entries behind for good, or take in the lines of its neighbour.
import { HostsError } from '../../errors.ts';
import type { Replace } from '../operation.ts';
import { parseEntry } from '../syntax/cursor.ts';
import { fromRaw, toRaw } from '../syntax/encoding.ts';
import { applySplices } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { commentText } from '../syntax/space.ts';
import type { Layout } from './layout.ts';
import { closingOf } from './markers.ts';
import { hasClosingLine, OURS, type Outline } from './outline.ts';

/** What a block may hold: what it is about to get, and what the same writer put there last. */
class Contents {
  readonly #source: Source;
  readonly #notes: Set<string>;
  /** The mappings of each version, as they are written. */
  readonly #versions: Set<string>[];

  constructor(source: Source, versions: readonly Replace[]) {
    this.#source = source;
    this.#notes = new Set(versions.flatMap(({ notes }) => notes.map((note) => withoutNumbers(toRaw(note)))));
    this.#versions = versions.map(({ entries }) => new Set(entries.flatMap(({ ip, names }) => mappingsOf(ip, names))));
  }

  lineAt(start: number): string {
    return this.#source.rawLine(start);
  }

  noteAt(start: number): string | undefined {
    const text = commentText(this.lineAt(start));
    return text !== undefined && this.#notes.has(withoutNumbers(text)) ? text : undefined;
  }

  /** The mappings of the line, if the writer would write it and it repeats none of `taken`. */
  mappingsAt(start: number, taken = new Set<string>()): string[] | undefined {
    const line = parseEntry(this.lineAt(start));
    const mappings = line ? mappingsOf(line.ip, line.names()) : [];
    const isOurs = (mapping: string): boolean => !taken.has(mapping) && this.#versions.some((all) => all.has(mapping));
    return mappings.length > 0 && mappings.every(isOurs) ? mappings : undefined;
  }

  isWhole(taken: Set<string>): boolean {
    return this.#versions.some(
      (all) => all.size > 0 && all.size === taken.size && [...taken].every((one) => all.has(one)),
    );
  }
}

function mappingsOf(ip: string, names: readonly string[]): string[] {
  return names.map((name) => `${ip} ${name}`);
}

/** Notes hold times and counts, which differ from one write to the next. */
function withoutNumbers(note: string): string {
  return note.replace(/\d+/g, '0');
}

/**
 * The file with the block's lost marker line, if it has lost one. `earlier` is this writer's last replace of the block.
 * Throws `ERR_BROKEN_BLOCK` rather than guess where the block ends.
 */
export function restoreMarker(
  source: Source,
  outline: Outline,
  layout: Layout,
  next: Replace,
  earlier?: Replace,
): Source {
  const { header: title = '' } = layout;
  const { own } = outline;
  const [breakage, ...more] = outline.breakages.filter((each) => each.title === title);
  const lostHeader = !own && breakage?.offsets.length === 1 && more.length === 0;
  if (!lostHeader && (!own || hasClosingLine(own) || breakage)) return source;

  const contents = new Contents(source, earlier ? [earlier, next] : [next]);
  const eol = source.eol ?? '\n';
  const insert = (at: number, text: string): Source =>
    applySplices(source, [{ start: at, end: at, text: `# ${text}${eol}` }], eol);
  if (!own) {
    const start = startAbove(source, breakage?.offsets[0] as number, contents);
    return start === undefined ? source : insert(start, title);
  }

  // With no sign that it ever had a closing line, it is an open block.
  const alwaysClosed = next.notes.length > 0 && layout.footer !== undefined && title.includes(OURS);
  if (!earlier?.entries.length && !alwaysClosed && contents.noteAt(own.bodyStart) === undefined) return source;
  const closing = layout.footer ?? closingOf(title);
  const end = endBelow(source, outline, own.bodyStart, contents);
  if (end !== undefined) return insert(end, closing);
  const fault = `Block "${fromRaw(title)}" has lost its closing line (it starts on line ${source.lineNumber(own.start)})`;
  throw new HostsError('ERR_BROKEN_BLOCK', `${fault}. Put "# ${fromRaw(closing)}" below its last entry.`);
}

/** The notes above the entries show where the header was. So does a block that is still whole. */
function startAbove(source: Source, closing: number, contents: Contents): number | undefined {
  const climb = (from: number, passes: (start: number) => unknown): number => {
    let at = from;
    while (at > source.start && passes(source.lineStart(at - 1))) at = source.lineStart(at - 1);
    return at;
  };
  const entries = climb(closing, (start) => parseEntry(contents.lineAt(start)));
  const notes = climb(entries, (start) => contents.noteAt(start) !== undefined);
  if (notes < entries) return notes;
  const taken = new Set<string>();
  const first = climb(closing, (start) => contents.mappingsAt(start, taken)?.map((mapping) => taken.add(mapping)));
  return first === entries && contents.isWhole(taken) ? first : undefined;
}

/** Only lines that the writer would write itself count, since the next may be somebody's own. */
function endBelow(source: Source, outline: Outline, body: number, contents: Contents): number | undefined {
  let end = body;
  let count: number | undefined;
  for (let note = contents.noteAt(end); note !== undefined; note = contents.noteAt(end)) {
    count = Number(/count: (\d+)$/i.exec(note)?.[1] ?? count);
    end = source.lineEnd(end);
  }
  const taken = new Set<string>();
  let lines = 0;
  for (let found = contents.mappingsAt(end); found; found = contents.mappingsAt(end, taken), lines++) {
    for (const mapping of found) taken.add(mapping);
    end = source.lineEnd(end);
  }
  const whole = count === undefined || Number.isNaN(count) ? contents.isWhole(taken) : lines >= count;
  if (!whole && parseEntry(contents.lineAt(end))) return undefined;
  for (let at = end; at < source.end; at = source.lineEnd(at)) {
    if (contents.mappingsAt(at) && (outline.at(at) ?? outline.own) === outline.own) return undefined;
  }
  return end;
}
