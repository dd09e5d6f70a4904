// A name may stand on thousands of lines. Once enough of them are loaded to give the changes that a result lists and
// the warnings, a plain one among the rest only adds to a count. So it is marked, and never becomes an object.
import type { Line } from '../syntax/line.ts';
import { isValidName, nameKey } from '../syntax/name.ts';
import { MAX_LISTED } from './changes.ts';
import type { Draft } from './draft.ts';
import { isMarkable, Marks } from './marks.ts';
import type { Edit } from './operation.ts';
import { MAX_SHADOWED_ADDRESSES } from './wishes.ts';

/** Does this for the only operation of a batch, if it switches one name on or off. The verb then sees the loaded lines. */
export function markThrong(draft: Draft, edit: Edit): void {
  if (edit.type !== 'enable' && edit.type !== 'disable') return;
  const [name = '', ...more] = edit.match instanceof RegExp ? [] : edit.match;
  if (more.length > 0 || !isValidName(name) || edit.ip || edit.family || edit.disableOthers) return;
  const { source, finder } = draft;
  const [key, enable] = [nameKey(name), edit.type === 'enable'];
  const { bodyStart = 0, bodyEnd = 0 } = draft.outline.own ?? {};
  const [from, to] = draft.layout.scope === 'block' ? [bodyStart, bodyEnd] : [source.start, source.end];
  const lines: Line[] = [];
  /** The addresses of the loaded lines that are plain, of the other loaded lines, and of no loaded line before. */
  const [plain, odd, unseen] = [new Set<string>(), new Set<string>(), new Set<string>()];
  let switched = 0;

  const cursor = source.cursor();
  let start = finder.nextWithName(key, source.start, source.end);
  for (let lastEnd = -1; start !== -1; ) {
    cursor.next(start);
    const { address, enabled, end } = cursor;
    const inScope = start >= from && start < to;
    const isPlain = inScope && cursor.count === 1 && cursor.name(0) === name && isMarkable(source, cursor);
    const isKnown = enable ? plain.has(address) : plain.size > 0;
    // One of the addresses wins, and the warnings name the first that lose.
    const justLoses = plain.size > MAX_SHADOWED_ADDRESSES + 1 && !odd.has(address);
    let hasName = isPlain;
    if (isPlain && cursor.family === 4 && (isKnown || justLoses) && (enabled === enable || switched > MAX_LISTED)) {
      if (!isKnown) unseen.add(address);
      if (enabled !== enable) marksOf(draft, key).add(cursor);
    } else {
      const line = draft.lineAt(start);
      hasName = line?.has(key) === true;
      if (line && hasName) {
        lines.push(line);
        (isPlain && cursor.family === 4 ? plain : odd).add(address);
        if (isPlain && enabled !== enable) switched++;
      }
    }
    start = finder.nextWithName(key, end, source.end, hasName && start === lastEnd);
    lastEnd = end;
  }
  draft.names.show(key, lines);
  if (unseen.size > 0) draft.wishes.losing.set(key, unseen);
}

function marksOf(draft: Draft, key: string): Marks {
  draft.marks ??= new Marks(draft.source, 'switch', key);
  return draft.marks;
}
