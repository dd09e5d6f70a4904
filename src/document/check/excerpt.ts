import { Writer } from '../list/text.ts';
import { Cursor, hashName } from '../syntax/cursor.ts';
import { Pieces } from '../syntax/pieces.ts';
import type { Source } from '../syntax/source.ts';

// A name's further lines would only add to a count in a warning.
const MAX_LINES_A_NAME = 100_000;

/**
 * A new version of `source` in which only the first line and the entries with these names have their text. It gives the
 * same answers about those names, without a copy of the pieces or an index of all their words.
 */
export function excerptOf(after: Pieces, { start, newline }: Source, keys: Iterable<string>): Pieces {
  const linesByHash = new Map(Array.from(keys, (key) => [hashName(key), 0]));
  const excerpt = new Writer(0);
  const blank = String.fromCharCode(newline);
  const isKept = ({ count, hashes }: Cursor): boolean => {
    for (let index = 0; index < count; index++) {
      const lines = linesByHash.get(hashes[index] as number) ?? MAX_LINES_A_NAME;
      if (lines === MAX_LINES_A_NAME) continue;
      linesByHash.set(hashes[index] as number, lines + 1);
      return true;
    }
    return false;
  };
  for (const part of after.parts) {
    for (const cursor = new Cursor(part, 0, part.length, newline); cursor.next(); ) {
      if (excerpt.length <= start || isKept(cursor)) excerpt.copy(part, cursor.start, cursor.end);
      else if (part[cursor.end - 1] === newline) excerpt.write(blank);
    }
  }
  return new Pieces([excerpt.bytes()]);
}
