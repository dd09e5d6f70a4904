import { FormatScope } from '../blocks/format-scope.ts';
import { eolFor, type Layout } from '../blocks/layout.ts';
import { applySplices } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { align } from './align.ts';
import { merge } from './merge.ts';
import { sort } from './sort.ts';

/** The tidy file, or `undefined` if the block that is in scope is not there. It is `before` if nothing differs. */
export function format(before: Source, layout: Layout, sorted: boolean): Source | undefined {
  let scope = new FormatScope(before, layout);
  if (layout.scope === 'block' && !scope.outline.own) return undefined;
  // Lines are split before they are sorted, since each part finds its own place, and aligned with their new neighbours.
  for (const step of sorted ? [endLastLine, merge, align, sort, align] : [endLastLine, merge, align]) {
    const source = step(scope);
    if (source !== scope.source) scope = new FormatScope(source, layout);
  }
  return scope.source.bytes.equals(before.bytes) ? before : scope.source;
}

function endLastLine(scope: FormatScope): Source {
  const { source, layout } = scope;
  if (!source.lacksLastLineEnd || !scope.covers(source.end - 1)) return source;
  const eol = source.raw(source.end - 1, source.end) === '\r' ? '\n' : eolFor(source, layout);
  const start = source.lineStart(source.end - 1);
  return applySplices(source, [{ start, end: source.end, text: source.raw(start, source.end) + eol }], eol);
}
