import type { Source } from '../syntax/source.ts';
import { commentText, HASH } from '../syntax/space.ts';

// Decoding this much costs hardly more than decoding one line, and serves every comment that follows closely.
const WINDOW_BYTES = 2048;

const DISABLED_ENTRIES = /(?:#[ \t]*\d+\.\d+\.\d+\.\d+[ \t]+[^\s#][^\n]*\n){1,1000}/y;

/**
 * Visits each line that holds only a comment. Native search passes over all the others. Comments that start like a
 * disabled IPv4 entry are no markers, and are passed over too unless one of the `sought` texts starts so.
 */
export function eachComment(
  source: Source,
  sought: readonly string[],
  visit: (text: string, start: number, end: number) => void,
): void {
  const { bytes } = source;
  const newline = String.fromCharCode(source.newline);
  const skipsEntries = !source.crOnly && !sought.some((text) => /^\d+\./.test(text));
  let dense = false;
  for (let base = bytes.indexOf(HASH, source.start); base !== -1; ) {
    const limit: number = dense
      ? source.windowEnd(base, source.end)
      : source.lineEnd(Math.min(base + WINDOW_BYTES, source.end));
    const window = source.raw(base, limit);
    for (let hash = 0; hash !== -1; ) {
      DISABLED_ENTRIES.lastIndex = hash;
      if (skipsEntries && DISABLED_ENTRIES.test(window)) {
        hash = window.indexOf('#', DISABLED_ENTRIES.lastIndex);
        continue;
      }
      let start = base + hash;
      while (bytes[start - 1] === 32 || bytes[start - 1] === 9) start--;
      const end = window.indexOf(newline, hash) + 1 || window.length;
      if (start === source.start || bytes[start - 1] === source.newline) {
        visit(commentText(window.slice(hash, end)) ?? '', start, base + end);
      }
      hash = window.indexOf('#', end);
    }
    base = bytes.indexOf(HASH, limit);
    dense = base === limit;
  }
}
