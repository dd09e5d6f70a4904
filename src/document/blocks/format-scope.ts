import type { Cursor } from '../syntax/cursor.ts';
import type { Source } from '../syntax/source.ts';
import { commentText, isBlank } from '../syntax/space.ts';
import type { Layout } from './layout.ts';
import { titleClosedBy } from './markers.ts';
import { Outline } from './outline.ts';

/** The group of an entry that formatting must not rewrite. */
export const UNTOUCHED = -1;
const OUTSIDE_BLOCKS = -2;

/** A `fixed` line is a block's marker, or out of scope. A `body` line is an entry, enabled or not, or makes no sense. */
export type LineKind = 'fixed' | 'blank' | 'comment' | 'body';

/** Which lines formatting may touch. */
export class FormatScope {
  readonly source: Source;
  readonly layout: Layout;
  readonly outline: Outline;
  private readonly brokenTitles: Set<string>;

  constructor(source: Source, layout: Layout) {
    this.source = source;
    this.layout = layout;
    this.outline = new Outline(source, layout);
    this.brokenTitles = new Set(this.outline.breakages.map(({ title }) => title));
  }

  covers(offset: number): boolean {
    const { outline } = this;
    const { own } = outline;
    const foreign = outline.foreignAt(offset);
    if (this.layout.scope === 'file') return foreign === undefined;
    return own !== undefined && offset >= own.start && offset < own.end && (!foreign || foreign.start < own.start);
  }

  kindOf(line: Cursor): LineKind {
    const { start } = line;
    if (!this.covers(start)) return 'fixed';
    if (line.isEntry) return 'body';
    const comment = commentText(line.raw());
    if (comment === undefined) return isBlank(line.raw()) ? 'blank' : 'body';
    const region = this.outline.at(start);
    if (region && (start < region.bodyStart || start >= region.bodyEnd)) return 'fixed';
    return titleClosedBy(comment) !== undefined || this.brokenTitles.has(comment) ? 'fixed' : 'comment';
  }

  /**
   * A number that the entries of one block share, and that is never 0. Only entries of one group are merged, because a
   * block must still be whole when another is removed.
   */
  groupOf(line: Cursor): number {
    const { start } = line;
    if (!line.enabled || line.count === 0 || !this.covers(start)) return UNTOUCHED;
    if (this.source.followsByteOrderMark(start) || !line.hasValidNames()) return UNTOUCHED;
    return this.outline.at(start)?.bodyStart ?? OUTSIDE_BLOCKS;
  }
}
