import type { Outline } from '../blocks/outline.ts';
import { fromRaw } from '../syntax/encoding.ts';
import type { Source } from '../syntax/source.ts';
import { commentText, isBlank } from '../syntax/space.ts';

/** How far above its entry a heading may start, in bytes. */
export const HEADING_REACH = 512;
const MAX_LINES = 3;

/** The comment lines that lead to the line at `start`, without rules of dashes and the markers of blocks. */
export function headingAbove(source: Source, outline: Outline, start: number): string | undefined {
  const lines: string[] = [];
  for (let end = start; end > source.start && lines.length < MAX_LINES; ) {
    const at = source.lineStart(end - 1);
    const raw = start - at > HEADING_REACH ? undefined : source.raw(at, end);
    end = at;
    if (raw !== undefined && isBlank(raw) && lines.length === 0) continue;
    const text = raw && commentText(raw);
    if (!raw || text === undefined || outline.isMarker(at) || source.cursorAt(at).isEntry) break;
    if (/[^-#=*_~ ]/.test(text)) lines.unshift(fromRaw(text));
  }
  return lines.join(' ') || undefined;
}
