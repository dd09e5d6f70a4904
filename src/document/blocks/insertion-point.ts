import type { Source } from '../syntax/source.ts';
import type { Layout } from './layout.ts';
import { hasClosingLine, OURS, type Outline, openBlockEnd } from './outline.ts';

/** The offset at which new lines go: the end of the layout's block, or else after the last entry outside all blocks. */
export function insertionPoint(source: Source, outline: Outline, layout: Layout): number {
  if (outline.own) return outline.own.bodyEnd;
  const isNewBlock = layout.header !== undefined;
  const offset = afterLastEntry(source, outline, isNewBlock);
  // Lines that make no sense do not end an open block, so a new block above them would take them in.
  if (offset !== undefined) return isNewBlock ? openBlockEnd(source, offset) : offset;
  // hostctl rewrites all that follows its banner, and a block with no end marker would take the new lines in.
  const unclosed = outline.regions.find((region) => region.tool !== OURS && !hasClosingLine(region));
  if (!unclosed) return source.end;
  // Its marker may itself stand in a block of ours.
  return (outline.at(unclosed.start) ?? unclosed).start;
}

function afterLastEntry(source: Source, outline: Outline, orBlockOfOurs: boolean): number | undefined {
  const cursor = source.cursor();
  for (let end = source.end; end > source.start; ) {
    const start = source.lineStart(end - 1);
    const region = outline.foreignAt(start) ?? outline.at(start);
    if (region ? orBlockOfOurs && region.tool === OURS : cursor.next(start) && cursor.isEntry) return end;
    end = region?.start ?? start;
  }
  return undefined;
}
