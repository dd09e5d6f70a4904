// Finds the line that a new name joins, or stands below.
import { MAX_LINE_BYTES } from '../blocks/layout.ts';
import type { Line } from '../syntax/line.ts';
import type { Draft } from './draft.ts';
import type { AddressLines } from './indexes.ts';
import { followsByteOrderMark, hasRoom, insertionPoint } from './placement.ts';

/** The first line that a new name for this address may join. A line that was passed over is not tried again. */
export function lineWithRoom(draft: Draft, address: string, name: string): Line | undefined {
  const known = draft.addresses.about(address);
  let line = known.current ?? nextCandidate(draft, known);
  while (line && !(line.address === address && isJoinable(draft, line) && hasRoom(line, name, draft.layout))) {
    line = nextCandidate(draft, known);
  }
  known.current = line;
  return line;
}

/** Whether a new name on this line would resolve everywhere, and mean nothing else by being there. */
function isJoinable({ source, layout }: Draft, line: Line): boolean {
  if (line.place !== (layout.header === undefined ? 'free' : 'own')) return false;
  if (line.gone || !line.enabled || line.suffix.includes('#')) return false;
  // musl skips an indented line.
  if (line.indent !== '' || followsByteOrderMark(source, line.start)) return false;
  return layout.joinLocalhost || !line.has('localhost');
}

function nextCandidate(draft: Draft, known: AddressLines): Line | undefined {
  const { source, outline, layout } = draft;
  const end = draft.notes ? 0 : (outline.own?.bodyEnd ?? (layout.header === undefined ? source.end : 0));
  while (known.offset < end) {
    const from = Math.max(known.offset, outline.own?.bodyStart ?? source.start);
    const start = draft.finder.nextWithAddress(known.address, from, end);
    // With no header, a closed block is passed in one step: it may be a blocklist with this very address.
    const closed = start === -1 || outline.own ? undefined : outline.at(start);
    known.offset = start === -1 ? end : (closed?.end ?? source.lineEnd(start));
    const line = start === -1 || closed || isTaken(draft, start) ? undefined : draft.lineAt(start);
    if (line) return line;
  }
  return known.passed < known.arrived.length ? known.arrived[known.passed++] : undefined;
}

/** Whether a line that has not been loaded plainly takes no name. A list may have left a million of those. */
function isTaken({ source, loaded, marks, layout }: Draft, start: number): boolean {
  if (marks || loaded.has(start)) return false;
  const cursor = source.cursor(start);
  cursor.next();
  const { count, end, enabled, commentAt } = cursor;
  return !enabled || commentAt !== -1 || count >= layout.namesPerLine || end - start > MAX_LINE_BYTES;
}

/** The entry directly above a draft's next new line. */
export function lineAbove(draft: Draft): Line | undefined {
  const { source, outline, layout, tail } = draft;
  if (tail.length > 0) return tail[tail.length - 1];
  if (layout.header !== undefined && !outline.own) return undefined;
  const insertion = insertionPoint(source, outline, layout);
  return insertion === source.start ? undefined : draft.lineAt(source.lineStart(insertion - 1));
}
