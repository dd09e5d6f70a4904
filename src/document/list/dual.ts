// Gives each entry for 0.0.0.0 a twin for `::`.
import { NameTable } from '../search/name-table.ts';
import { Cursor } from '../syntax/cursor.ts';
import { NOWHERE, NOWHERE_6 } from './stock.ts';
import { entryAt, Writer } from './text.ts';

/** Stands twice on such a line, the second time as its twin. The text then need not hold each name twice. */
export class DualCursor extends Cursor {
  private isTwin = false;

  override next(start?: number): boolean {
    const pairs = this.count > 0 && this.address === NOWHERE;
    if (pairs || this.isTwin) {
      this.isTwin = pairs;
      this.ip = pairs ? '::' : NOWHERE;
      this.address = pairs ? NOWHERE_6 : NOWHERE;
      this.family = pairs ? 6 : 4;
    }
    return pairs || super.next(start);
  }
}

/** What a `DualCursor` reads in a text. */
export function withTwins(text: Buffer): Buffer {
  const both = new Writer(2 * text.length);
  for (const cursor = new DualCursor(text); cursor.next(); ) both.entry(entryAt(cursor));
  return both.bytes();
}

/** Writes the twins into the text. With `hasPairs`, a name that the list has for `::` gets none. */
export function pairFamilies(
  list: { text: Buffer; count: number },
  hasPairs: boolean,
  replaceText: (text: Buffer) => void,
): void {
  // A twin is shorter than its line, so with this much room before the text, the writing never catches up with the reading.
  const growth = list.text.length - (NOWHERE.length - '::'.length) * list.count;
  const room = Buffer.allocUnsafe(growth + list.text.length);
  // A table of names must be able to look back at them.
  if (!hasPairs) replaceText(room.subarray(growth, growth + list.text.copy(room, growth)));
  const { text } = list;
  const paired = hasPairs ? new NameTable(text) : undefined;
  for (const cursor = new Cursor(text); paired && cursor.next(); ) {
    for (let index = 0; cursor.address === NOWHERE_6 && index < cursor.count; index++) paired.add(cursor, index);
  }
  const both = new Writer(room);
  for (const cursor = new Cursor(text); cursor.next(); ) {
    both.copy(text, cursor.start, cursor.end);
    if (cursor.address !== NOWHERE) continue;
    if (!paired && cursor.enabled) {
      both.write('::');
      both.copy(text, cursor.start + NOWHERE.length, cursor.end);
    } else {
      const entry = entryAt(cursor);
      const names = entry.names.filter((_, index) => (paired?.find(cursor, index) ?? -1) === -1);
      if (names.length === 0) continue;
      both.entry({ ...entry, ip: '::', names });
    }
    list.count++;
  }
  replaceText(both.bytes());
}
