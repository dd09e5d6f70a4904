import { quote } from '../../errors.ts';
import type { FormatScope } from '../blocks/format-scope.ts';
import { HOSTCTL_BANNER } from '../blocks/markers.ts';
import { type Breakage, describeBreakage, hasClosingLine, OURS, type Region } from '../blocks/outline.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { commentText } from '../syntax/space.ts';
import { error, type Problem, warning } from './problem.ts';

export function blockProblems(scope: FormatScope): Problem[] {
  const { source, outline } = scope;
  const problems = outline.breakages.flatMap((breakage) => {
    const line = source.lineNumber(breakage.offsets[0] as number);
    const message = `${describeBreakage(breakage, source)}.`;
    return severityOf(breakage, scope)?.(line, 'broken-block', message, breakage.fix) ?? [];
  });
  for (const { start, title } of outline.regions.filter(lacksEndMarker)) {
    const message = `Block ${quote(fromRaw(title))} has no end marker, so it runs to the end of the file.`;
    problems.push(
      warning(source.lineNumber(start), 'broken-block', message, 'Put its end marker below its last entry.'),
    );
  }
  return problems;
}

/** SwitchHosts writes none, and hostctl's banner needs none. */
function lacksEndMarker(region: Region): boolean {
  const { tool, title } = region;
  return tool !== OURS && tool !== 'SwitchHosts' && title !== HOSTCTL_BANNER.title && !hasClosingLine(region);
}

/** A closing line with no header may be a person's remark, such as "end of my stuff". */
function severityOf({ title, offsets }: Breakage, { source, layout, outline }: FormatScope): typeof error | undefined {
  const hasHeader = offsets.some((at) => outline.at(at)?.title === title || commentText(source.rawLine(at)) === title);
  if (hasHeader || title === layout.header || title.includes(OURS)) return error;
  return title.includes(' ') ? undefined : warning;
}
