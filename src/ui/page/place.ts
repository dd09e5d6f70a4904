// Where the reader is in a list. It is kept by line and not by position, since other lines come and go.
import type { SeenLine } from '../protocol.ts';

export interface Line {
  seen: SeenLine;
}

/** A line that was in view. */
export interface Mark extends Line {
  /** From the top of the view, in pixels. */
  top: number;
  /** The digests of the lines that were like it, and which of them it was. */
  twins: string[];
  nth: number;
}

export interface Place {
  /** The line with the focus comes first. */
  marks: Mark[];
  /** None of the marks is in the list now. They are kept until the reader moves, since an editor may be half way through saving. */
  isLost?: boolean;
  focus?: { mark: Mark; index: number; control: string; element: Element } | undefined;
}

/** What stays the same when a line is switched, spaced anew or given another comment. */
export function likenessOf({ seen }: Line): string {
  return seen.head
    .replace(/^[\s#]+|#.*/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

function twinsOf<Item extends Line>(line: Line, items: readonly Item[]): Item[] {
  const likeness = likenessOf(line);
  return items.filter((item) => likenessOf(item) === likeness);
}

export function markOf(line: Line, items: readonly Line[], top = 0): Mark {
  const twins = twinsOf(line, items);
  return { seen: line.seen, top, twins: twins.map(({ seen }) => seen.digest), nth: twins.indexOf(line) };
}

/** The line's position among the items, or -1 if it has gone or cannot be told from another. */
export function findAgain(mark: Mark, items: readonly Line[]): number {
  const twins = twinsOf(mark, items);
  const { digest } = mark.seen;
  const same = twins.filter(({ seen }) => seen.digest === digest);
  const isOnly = same.length === 1 && mark.twins.filter((each) => each === digest).length === 1;
  const areOthersSame =
    twins.length === mark.twins.length &&
    twins.every(({ seen }, at) => at === mark.nth || seen.digest === mark.twins[at]);
  const found = isOnly ? same[0] : areOthersSame ? twins[mark.nth] : undefined;
  return found ? items.indexOf(found) : -1;
}

/** A key for each item, which lasts as long as the item is much the same. */
export function keysOf(items: readonly Line[]): string[] {
  const counts = new Map<string, number>();
  return items.map(likenessOf).map((likeness) => {
    counts.set(likeness, (counts.get(likeness) ?? 0) + 1);
    return `${counts.get(likeness)} ${likeness}`;
  });
}
