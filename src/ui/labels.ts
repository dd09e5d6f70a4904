// What a row shows beside its line's own text, for the search: its heading, block, line number and verdict.
import type { Outline } from '../document/blocks/outline.ts';
import { headingAbove } from '../document/query/headings.ts';
import type { Label } from '../document/query/word.ts';
import type { Cursor } from '../document/syntax/cursor.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import type { Source } from '../document/syntax/source.ts';
import type { EntryStatus } from './protocol.ts';

interface View {
  source: Source;
  outline: Outline;
  lineCount: number;
  startOf(number: number): number;
  statusOf(line: Cursor): EntryStatus;
  nextWithProblems(from: number): number;
}

const VERDICTS = new Map<string, EntryStatus>([
  ['wins', 'wins'],
  ['shadowed', 'shadowed'],
  ['duplicate', 'duplicate'],
  ['error', 'broken'],
]);

/** A number or a verdict must be given whole. */
export function labelsOf(view: View, word: string): Label[] {
  const { source, outline } = view;
  const holds = (text = ''): boolean => text.toLowerCase().includes(word);
  const blocks = outline.regions.filter(({ title }) => holds(fromRaw(title)));
  // The search for the word itself leads to the lines below a heading.
  const labels: Label[] = [{ next: () => Infinity, isOn: ({ start }) => holds(headingAbove(source, outline, start)) }];
  if (blocks.length > 0) {
    let passed = 0;
    labels.push({
      next(from) {
        while ((blocks[passed]?.end ?? Infinity) <= from) passed++;
        return Math.max(from, blocks[passed]?.start ?? Infinity);
      },
      isOn: ({ start }) => holds(fromRaw(outline.at(start)?.title ?? '')),
    });
  }
  if (/^[1-9]\d{0,8}$/.test(word) && Number(word) <= view.lineCount) {
    const numbered = view.startOf(Number(word));
    labels.push({ next: (from) => (from <= numbered ? numbered : Infinity), isOn: ({ start }) => start === numbered });
  }
  if (word === 'off') {
    let hash = -1;
    const next = (from: number): number => {
      if (hash < from) hash = (source.bytes.indexOf('#', from) + 1 || Infinity) - 1;
      return hash === Infinity ? hash : source.lineStart(hash);
    };
    labels.push({ next, isOn: ({ enabled }) => !enabled });
  }
  const verdict = VERDICTS.get(word);
  if (verdict) {
    const next = (from: number): number => (verdict === 'wins' ? from : view.nextWithProblems(from));
    labels.push({ next, isOn: (line) => view.statusOf(line) === verdict });
  }
  return labels;
}
