// The blocks of the tools whose exact markers we know. Unlike a pair, such a block needs no closing marker.
import { parseEntry } from '../syntax/cursor.ts';
import type { Layout } from './layout.ts';
import {
  type Comment,
  HOSTCTL_BANNER,
  isRule,
  type Opening,
  openingOf,
  type Region,
  titleClosedBy,
} from './markers.ts';

/** The offsets of each `BEGIN x` with no exact `END x` below. A differently worded marker may yet close it. */
export function unclosedBegins(comments: readonly Comment[]): Set<number> {
  const ends = new Set<string>();
  const offsets = new Set<number>();
  for (const { text, start } of comments.toReversed()) {
    if (text.startsWith('END ')) ends.add(text.slice('END '.length));
    else if (text.startsWith('BEGIN ') && !ends.has(text.slice('BEGIN '.length))) offsets.add(start);
  }
  return offsets;
}

/** In order and disjoint. A block with no closing marker runs to `fileEnd`. Comments at `skipped` offsets open none. */
export function findKnownBlocks(
  comments: readonly Comment[],
  { header, footer }: Layout,
  fileEnd: number,
  skipped: ReadonlySet<number>,
): Region[] {
  const regions: Region[] = [];
  let open: { region: Region; opening: Opening } | undefined;
  let rule: Comment | undefined;
  for (const comment of comments) {
    const { text, start, end } = comment;
    if (open?.opening.closedBy(text)) {
      Object.assign(open.region, { bodyEnd: start, end });
      open = undefined;
      continue;
    }
    if (text === header || text === footer || titleClosedBy(text) !== undefined || skipped.has(start)) continue;

    const ruleAbove = rule?.end === start ? rule : undefined;
    rule = isRule(text) ? comment : undefined;
    const banner = text.includes('hostctl') && !parseEntry(`# ${text}`) ? (ruleAbove ?? rule) : undefined;
    const opening = openingOf(text) ?? (banner && HOSTCTL_BANNER);
    if (!opening) continue;
    if (open) {
      // hostctl's first profile takes over from its banner. Any other marker inside a block is just a comment.
      if (open.opening !== HOSTCTL_BANNER || opening.tool !== 'hostctl') continue;
      Object.assign(open.region, { bodyEnd: start, end: start });
    }
    const first = opening === HOSTCTL_BANNER && banner ? banner.start : start;
    const { title, tool } = opening;
    open = { region: { title, tool, start: first, bodyStart: end, bodyEnd: fileEnd, end: fileEnd }, opening };
    regions.push(open.region);
  }
  return regions;
}
