// Which blocks a change reaches, and which of the user's own lines it takes.
import type { Hunk, NumberedLines } from '../diff/hunks.ts';
import { PLAIN } from '../document/blocks/layout.ts';
import { Outline, type Region } from '../document/blocks/outline.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { uncheckedSource } from '../document/syntax/source.ts';
import { withoutLineEnd } from '../document/syntax/space.ts';
import { shown } from './highlight.ts';
import type { Impact } from './protocol.ts';

const MAX_LISTED = 10;
// Among more new lines than this, a line that was only spaced or switched anew counts as gone.
const MAX_COMPARED = 20_000;

/** One version of the file. Its `lines` start at the offset `base`. */
export interface Side {
  bytes: Buffer;
  base: number;
  lines: NumberedLines;
}

export function impactOf(old: Side, fresh: Side, hunks: readonly Hunk[]): Impact {
  const [before, after] = [outlineOf(old), outlineOf(fresh)];
  const touched = new Set<string>();
  const kept = new Set<string>();
  const impact: Impact = { blocks: [], moreBlocks: 0, ownLines: [], moreOwnLines: 0 };
  const eachOwnLine = (side: Side, outline: Outline, from: number, to: number, visit: (line: number) => void): void => {
    for (let line = from; line < to; line++) {
      const region = outline.at(side.base + side.lines.startOf(line));
      if (region) touched.add(region.title);
      else visit(line);
    }
  };
  for (const { b, bEnd } of hunks) {
    eachOwnLine(fresh, after, b, bEnd, (line) => kept.size < MAX_COMPARED && kept.add(wordsOf(fresh.lines.raw(line))));
  }
  for (const { a, aEnd } of hunks) {
    eachOwnLine(old, before, a, aEnd, (line) => {
      const raw = old.lines.raw(line);
      const words = wordsOf(raw);
      if (words === '' || kept.has(words)) return;
      if (impact.ownLines.length < MAX_LISTED) impact.ownLines.push(shown(withoutLineEnd(raw)));
      else impact.moreOwnLines++;
    });
  }
  const has = (regions: readonly Region[], title: string): boolean => regions.some((region) => region.title === title);
  impact.moreBlocks = Math.max(0, touched.size - MAX_LISTED);
  impact.blocks = [...touched].slice(0, MAX_LISTED).map((title) => ({
    title: fromRaw(title),
    fate: !has(before.regions, title) ? 'new' : has(after.regions, title) ? 'changed' : 'removed',
  }));
  return impact;
}

function outlineOf({ bytes }: Side): Outline {
  return new Outline(uncheckedSource(bytes), PLAIN);
}

function wordsOf(raw: string): string {
  return raw.replace(/[\t-\r #]+/g, ' ').trim();
}
