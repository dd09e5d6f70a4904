// Takes synced blocks out of one version of a file, and puts them into another.

import { insertionPoint } from '../edit/placement.ts';
import { eolFor } from '../edit/render.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { commentText, isBlank } from '../syntax/grammar.ts';
import { Pieces } from '../syntax/pieces.ts';
import { Source, type Splice } from '../syntax/source.ts';
import { PLAIN, toLayout } from './layout.ts';
import { titleClosedBy } from './markers.ts';
import { hasClosingLine, OURS, Outline } from './outline.ts';

export interface CutBlock {
  title: string;
  /** From the header to the closing line. */
  text: Pieces;
  /** The blank line above it, which comes and goes with a block. `undefined` at the top of the file. */
  lead: string | undefined;
  /** Where it stood, in the rest. */
  offset: number;
}

export interface Parted {
  /** The file without the blocks, in its own encoding. */
  readonly rest: Buffer;
  /** The same in pieces, which saves the copy of a large file. */
  pieces: Buffer[];
  blocks: CutBlock[];
}

/** Cuts out the closed blocks with the wanted titles. Content that is no text has none. */
export function cutBlocks(content: Buffer | Pieces, wanted: (title: string) => boolean): Parted {
  const whole = content instanceof Pieces ? content : new Pieces([content]);
  // An edit leaves several pieces only of text that extends ASCII.
  const source = whole.parts.length > 1 ? undefined : textSource(whole.bytes);
  if (!source && whole.parts.length <= 1) return { rest: whole.bytes, pieces: [whole.bytes], blocks: [] };
  const text = source?.utf16 ? new Pieces([source.bytes]) : whole;
  const lines = new Lines(text);
  const blocks: CutBlock[] = [];
  const cuts: Splice[] = [];
  let removed = 0;
  // This runs for each backup. An `Outline` would visit every comment, and a native search visits only these.
  for (let at = text.indexOf('# end '); at !== -1; at = text.indexOf('# end ', at + 1)) {
    const title = titleClosedBy(lines.commentAt(at) ?? '');
    if (title === undefined || !wanted(fromRaw(title))) continue;
    const floor = cuts.at(-1)?.end ?? lines.first;
    const header = headerBetween(lines, title, floor, at);
    if (header === undefined) continue;
    const [above, end] = [lines.startOf(header - 1), lines.endOf(at)];
    const start = above >= floor && isBlank(text.raw(above, header)) ? above : header;
    const lead = header === lines.first ? undefined : text.raw(start, header);
    blocks.push({ title: fromRaw(title), text: new Pieces(text.slice(header, end)), lead, offset: start - removed });
    cuts.push({ start, end, text: '' });
    removed += end - start;
  }
  const pieces = source?.utf16
    ? [source.splice(cuts, '')]
    : [0, ...cuts.map(({ end }) => end)].flatMap((from, index) => whole.slice(from, cuts[index]?.start));
  const rest = new Pieces(pieces);
  return {
    get rest() {
      return rest.bytes;
    },
    pieces,
    blocks,
  };
}

/** Finds line boundaries in pieces, as a `Source` does in one buffer. */
class Lines {
  readonly text: Pieces;
  readonly first: number;
  private readonly newline: string;

  constructor(text: Pieces) {
    this.text = text;
    this.first = text.raw(0, 3) === '\xef\xbb\xbf' ? 3 : 0;
    this.newline = text.indexOf('\n') === -1 ? '\r' : '\n';
  }

  startOf(offset: number): number {
    return Math.max(this.first, this.text.lastIndexOf(this.newline, offset - 1) + 1);
  }

  endOf(offset: number): number {
    return this.text.indexOf(this.newline, offset) + 1 || this.text.length;
  }

  /** The comment that is the whole line from this offset, if a line starts there. */
  commentAt(offset: number): string | undefined {
    return this.startOf(offset) === offset ? commentText(this.text.raw(offset, this.endOf(offset))) : undefined;
  }
}

function headerBetween(lines: Lines, title: string, floor: number, closing: number): number | undefined {
  for (let at = closing; at > floor; ) {
    at = lines.text.lastIndexOf(`# ${title}`, at - 1);
    if (at >= floor && lines.commentAt(at) === title) return at;
  }
  return undefined;
}

/**
 * The rest of `target` with the blocks of `donor`, and those of its own that are in `kept`. Order decides which line
 * wins, so a block stays between the lines that it has around it in `donor`, where `target` has them.
 */
export function graftBlocks(target: Parted, donor: Parted, defaultEol: string, kept: readonly CutBlock[] = []): Buffer {
  if (donor.blocks.length + kept.length === 0) return target.rest;
  const [into, from] = [textSource(target.rest), textSource(donor.rest)];
  if (!into || !from) return target.rest;
  const outline = new Outline(into, PLAIN);
  const counterpart = offsetMap(from.bytes, into.bytes);
  const isFree = (offset: number): boolean =>
    !outline.regions.some(
      (region) => region.start < offset && (offset < region.end || (region.tool !== OURS && !hasClosingLine(region))),
    );
  const place = ({ title, offset }: CutBlock): number => {
    const same = counterpart(offset);
    if (same !== undefined && isFree(same)) return same;
    const own = target.blocks.find((block) => block.title === title);
    return own?.offset ?? insertionPoint(into, outline, toLayout({ header: title }));
  };

  const eol = eolFor(into, { ...PLAIN, defaultEol });
  const splices = [...donor.blocks.map((block) => ({ ...block, offset: place(block) })), ...kept]
    .sort((a, b) => a.offset - b.offset)
    .map((block) => ({ ...block, text: block.text.raw(0, block.text.length) }))
    .map(({ text, lead, offset }, index) => ({
      start: offset,
      end: offset,
      text: (lead ?? (index === 0 && offset === into.start ? '' : eol)) + text + (/[\r\n]$/.test(text) ? '' : eol),
    }));
  return into.splice(splices, eol);
}

/** Maps the offsets that lie within the common start or the common end of two texts. */
function offsetMap(from: Buffer, to: Buffer): (offset: number) => number | undefined {
  if (from.equals(to)) return (offset) => offset;
  const shorter = Math.min(from.length, to.length);
  let [head, tail] = [0, 0];
  while (head < shorter && from[head] === to[head]) head++;
  while (head + tail < shorter && from[from.length - 1 - tail] === to[to.length - 1 - tail]) tail++;
  return (offset) => {
    if (offset < head) return offset;
    return offset > from.length - tail ? offset + to.length - from.length : undefined;
  };
}

/** A sync ends a last line that had no line end before it adds its block. This is the file before that. */
export function withoutLastLineEnd(bytes: Buffer): Buffer {
  const source = textSource(bytes);
  if (!source?.eol || source.raw(source.end - source.eol.length, source.end) !== source.eol) return bytes;
  return bytes.subarray(0, bytes.length - source.eol.length * (source.utf16 ? 2 : 1));
}

export function textSource(bytes: Buffer): Source | undefined {
  try {
    return new Source(bytes);
  } catch {
    return undefined;
  }
}
