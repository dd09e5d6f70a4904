// Whether a title is free for a block, or already stands for something else in the file.
import { HostsError, quote } from '../../errors.ts';
import { fromRaw } from '../syntax/encoding.ts';
import type { Source } from '../syntax/source.ts';
import { PLAIN } from './layout.ts';
import { hasClosingLine, OURS, Outline, type Region } from './outline.ts';

/** The comment that the layout's title matches, if no closing line makes a block of it. */
export function bareHeading({ own }: Outline): Region | undefined {
  return own && !hasClosingLine(own) && !own.title.toLowerCase().includes(OURS) ? own : undefined;
}

/** Throws `ERR_HEADING` if the layout's title is a comment of another tool's section, which new lines would join. */
export function assertOutsideOtherTools(source: Source, outline: Outline): void {
  const heading = bareHeading(outline);
  // An outline takes its layout's title for ours, even if that is the other tool's marker.
  const section = heading && new Outline(source, PLAIN).foreignAt(heading.start);
  if (!section) return;
  const where = `"# ${fromRaw(heading.title)}" on line ${source.lineNumber(heading.start)}`;
  const whose = `belongs to ${quote(fromRaw(section.title))}, which another tool writes`;
  throw new HostsError('ERR_HEADING', `${where} ${whose}. Choose another title.`);
}
