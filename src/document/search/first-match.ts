import { LF } from '../syntax/cursor.ts';

const WINDOW_BYTES = 64 * 1024;

/** The first match of a pattern that stays within a line. The whole text as a string would take as much memory again. */
export function firstMatch(text: Buffer, pattern: RegExp): RegExpExecArray | undefined {
  for (let start = 0; start < text.length; ) {
    const end = text.indexOf(LF, start + WINDOW_BYTES) + 1 || text.length;
    const match = pattern.exec(text.toString('latin1', start, end));
    if (match) return match;
    start = end;
  }
  return undefined;
}
