import { entryAt, writeEntry } from '../../document/list/text.ts';
import { UNSPECIFIED_IPV4, UNSPECIFIED_IPV6 } from '../../document/syntax/address.ts';
import { Cursor } from '../../document/syntax/cursor.ts';
import { Writer } from '../../document/syntax/writer.ts';
import { NONE } from '../../document/table/column.ts';
import { StringPool } from '../../document/table/string-pool.ts';

/** Puts an entry for `::` below each one for 0.0.0.0, with the names that the list does not have for `::` yet. */
export function withIpv6Counterparts(text: Buffer): { text: Buffer; added: number } {
  const paired = new StringPool();
  for (const cursor = new Cursor(text); cursor.next(); ) {
    if (cursor.address === UNSPECIFIED_IPV6) for (const name of cursor.names()) paired.add(name.toLowerCase());
  }
  const both = new Writer(2 * text.length);
  let added = 0;
  for (const cursor = new Cursor(text); cursor.next(); ) {
    both.copy(text, cursor.start, cursor.end);
    if (cursor.address !== UNSPECIFIED_IPV4) continue;
    const names = cursor.names().filter((name) => paired.size === 0 || paired.find(name.toLowerCase()) === NONE);
    if (names.length === 0) continue;
    writeEntry(both, { ...entryAt(cursor, names), ip: '::' });
    added++;
  }
  return { text: both.bytes(), added };
}
