// Takes synced blocks out of one version of a file, and puts them into another.

import { insertionPoint } from '../document/blocks/insertion-point.ts';
import { eolFor, PLAIN, toLayout } from '../document/blocks/layout.ts';
import { titleClosedBy } from '../document/blocks/markers.ts';
import { hasClosingLine, OURS, Outline } from '../document/blocks/outline.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { applySplices, type Splice } from '../document/syntax/file-writer.ts';
import { Source } from '../document/syntax/source.ts';
import { commentText, isBlank } from '../document/syntax/space.ts';

export interface CutBlock {
  title: string;
  /** From the header to the closing line. */
  text: Buffer;
  /** The blank line above it, which comes and goes with a block. `undefined` at the top of the file. */
  lead: string | undefined;
  /** Where it stood, in the rest. */
  offset: number;
}

export interface SplitFile {
  /** The file without the blocks, in its own encoding. */
  readonly rest: Buffer;
  /** The same in pieces, which saves the copy of a large file. */
  pieces: Buffer[];
  blocks: CutBlock[];
}

/** Cuts out the closed blocks with the wanted titles. Content that is no text has none. */
export function cutBlocks(content: Buffer, wanted: (title: string) => boolean): SplitFile {
  const source = textSource(content);
  if (!source) return { rest: content, pieces: [content], blocks: [] };
  const { bytes } = source;
  const blocks: CutBlock[] = [];
  const cuts: Splice[] = [];
  let removed = 0;
  // This runs for each backup. An `Outline` would visit every comment, and a native search visits only these.
  for (let at = bytes.indexOf('# end '); at !== -1; at = bytes.indexOf('# end ', at + 1)) {
    const title = titleClosedBy(commentLineAt(source, at) ?? '');
    if (title === undefined || !wanted(fromRaw(title))) continue;
    const floor = cuts.at(-1)?.end ?? source.start;
    const header = headerBetween(source, title, floor, at);
    if (header === undefined) continue;
    const [above, end] = [source.lineStart(header - 1), source.lineEnd(at)];
    const start = above >= floor && isBlank(source.raw(above, header)) ? above : header;
    const lead = header === source.start ? undefined : source.raw(start, header);
    blocks.push({ title: fromRaw(title), text: bytes.subarray(header, end), lead, offset: start - removed });
    cuts.push({ start, end, text: '' });
    removed += end - start;
  }
  const pieces = source.utf16
    ? [applySplices(source, cuts, '').original]
    : [0, ...cuts.map(({ end }) => end)].map((from, index) => bytes.subarray(from, cuts[index]?.start));
  let rest = pieces.length === 1 ? pieces[0] : undefined;
  return {
    get rest() {
      rest ??= Buffer.concat(pieces);
      return rest;
    },
    pieces,
    blocks,
  };
}

/** The comment that is the whole line from this offset, if a line starts there. */
function commentLineAt(source: Source, offset: number): string | undefined {
  return source.lineStart(offset) === offset ? commentText(source.rawLine(offset)) : undefined;
}

function headerBetween(source: Source, title: string, floor: number, closing: number): number | undefined {
  for (let at = closing; at > floor; ) {
    at = source.bytes.lastIndexOf(`# ${title}`, at - 1, 'latin1');
    if (at >= floor && commentLineAt(source, at) === title) return at;
  }
  return undefined;
}

/**
 * The rest of `target` with the blocks of `other`, and those of its own that are in `kept`. Order decides which line
 * wins, so a block stays between the lines that it has around it in `other`, where `target` has them.
 */
export function insertBlocks(
  target: SplitFile,
  other: SplitFile,
  defaultEol: string,
  kept: readonly CutBlock[] = [],
): Buffer {
  if (other.blocks.length + kept.length === 0) return target.rest;
  const [into, from] = [textSource(target.rest), textSource(other.rest)];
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
  const splices = [...other.blocks.map((block) => ({ ...block, offset: place(block) })), ...kept]
    .sort((a, b) => a.offset - b.offset)
    .map((block) => ({ ...block, text: block.text.toString('latin1') }))
    .map(({ text, lead, offset }, index) => ({
      start: offset,
      end: offset,
      text: (lead ?? (index === 0 && offset === into.start ? '' : eol)) + text + (/[\r\n]$/.test(text) ? '' : eol),
    }));
  return applySplices(into, splices, eol).original;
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
