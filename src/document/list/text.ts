// A list is checked entries as UTF-8 text, one on a line and as a block would hold them. A million take 30 MB that way.
import type { CheckedEntry } from '../operation.ts';
import { Cursor } from '../syntax/cursor.ts';
import { DISABLED, SURELY_DISABLED } from '../syntax/disabled.ts';
import { fromRaw, toRaw } from '../syntax/encoding.ts';
import { readsAsSentence } from '../syntax/sentence.ts';
import { HASH, LF, SPACE } from '../syntax/space.ts';
import type { Writer } from '../syntax/writer.ts';

// With this much on a line, a comment is sure to fit.
const SHORT_LINE = 400;
const TAB = 9;
const TILDE = 126;

export function hostsLine(entry: { ip: string; names: readonly string[]; enabled: boolean; comment?: string }): string {
  const { ip, names, enabled, comment } = entry;
  return `${enabled ? '' : readsAsSentence(ip, names) ? SURELY_DISABLED : DISABLED}${ip} ${names.join(' ')}${comment ? ` # ${comment}` : ''}\n`;
}

/** The entry on the cursor's line, with all its names or with these. */
export function entryAt(cursor: Cursor, names = cursor.names()): CheckedEntry {
  const { ip, enabled } = cursor;
  return { ip, names, enabled, comment: fromRaw(cursor.comment() ?? '') || undefined };
}

export function entriesOf(text: Buffer): CheckedEntry[] {
  const entries: CheckedEntry[] = [];
  for (const cursor = new Cursor(text); cursor.next(); ) entries.push(entryAt(cursor));
  return entries;
}

/** Whether the cursor is on an entry that would pass every check as it is. */
export function isPlainEntry(cursor: Cursor): boolean {
  const { count, commentAt, start, end, bytes } = cursor;
  if (count === 0 || !cursor.hasPlainNames) return false;
  return commentAt === -1 || (end - start <= SHORT_LINE && isPlainText(bytes, commentAt, end));
}

/** Printable ASCII and space, up to the line end. */
export function isPlainText(bytes: Buffer, from: number, to: number): boolean {
  for (let at = from; at < to; at++) {
    const byte = bytes[at] as number;
    if (byte > TILDE || (byte < SPACE && byte !== TAB && byte !== LF)) return false;
  }
  return true;
}

export function writeEntry(writer: Writer, entry: CheckedEntry): void {
  writer.write(toRaw(hostsLine(entry)));
}

/** Writes the entry on the cursor's line as `writeEntry` would. It must be plain. Where it is spaced so, that is no copy. */
export function writePlainEntry(writer: Writer, cursor: Cursor): void {
  const { bytes, ip, ipStart, end, starts, ends, count, commentAt } = cursor;
  if ((!cursor.enabled && !hasTidyMarker(cursor)) || (commentAt !== -1 && !hasTidyComment(cursor))) {
    writeEntry(writer, entryAt(cursor));
    return;
  }
  writer.copy(bytes, cursor.enabled ? ipStart : cursor.start, ipStart + ip.length);
  for (let index = 0; index < count; index++) {
    const at = starts[index] as number;
    if (bytes[at - 1] !== SPACE) writer.write(' ');
    writer.copy(bytes, bytes[at - 1] === SPACE ? at - 1 : at, ends[index] as number);
  }
  if (commentAt !== -1 || bytes[cursor.suffixAt] === LF) writer.copy(bytes, cursor.suffixAt, end);
  else writer.write('\n');
}

function hasTidyMarker({ bytes, start, ipStart, mayBeSentence }: Cursor): boolean {
  return !mayBeSentence && ipStart === start + DISABLED.length && bytes[start + 1] === SPACE && bytes[start] === HASH;
}

function hasTidyComment({ bytes, ends, count, commentAt: at, end }: Cursor): boolean {
  const opens = at === (ends[count - 1] as number) + 1 && bytes[at - 1] === SPACE && bytes[at + 1] === SPACE;
  return opens && (bytes[at + 2] ?? 0) > SPACE && bytes[end - 1] === LF && (bytes[end - 2] as number) > SPACE;
}
