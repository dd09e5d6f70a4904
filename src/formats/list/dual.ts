import { entryAt, writeEntry } from '../../document/list/text.ts';
import {
  familyOf,
  isLoopback,
  isUnspecified,
  loopbackCounterpart,
  UNSPECIFIED_IPV4,
  UNSPECIFIED_IPV6,
} from '../../document/syntax/address.ts';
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
  return withPairs(
    text,
    ({ address }) => (address === UNSPECIFIED_IPV4 ? '::' : undefined),
    (cursor) => cursor.names().filter((name) => paired.size === 0 || paired.find(name.toLowerCase()) === NONE),
  );
}

/** Puts an entry of the other family below each loopback one, for the names that the list does not have in that family. */
export function withLoopbackPairs(text: Buffer): { text: Buffer; added: number; found: boolean } {
  const named = { 4: new StringPool(), 6: new StringPool() };
  let found = false;
  for (const cursor = new Cursor(text); cursor.next(); ) {
    // A blocklist's million names are none of these.
    if (isUnspecified(cursor.address)) continue;
    found ||= isLoopback(cursor.address);
    if (cursor.enabled) for (const name of cursor.names()) named[cursor.family].add(name.toLowerCase());
  }
  if (!found) return { text, added: 0, found };
  const namesToPair = (cursor: Cursor, ip: string): string[] =>
    cursor.names().filter((name) => {
      const pool = named[familyOf(ip)];
      if (pool.find(name.toLowerCase()) !== NONE) return false;
      if (cursor.enabled) pool.add(name.toLowerCase());
      return true;
    });
  return { ...withPairs(text, ({ ip }) => loopbackCounterpart(ip), namesToPair), found };
}

function withPairs(
  text: Buffer,
  counterpartOf: (cursor: Cursor) => string | undefined,
  namesToPair: (cursor: Cursor, ip: string) => string[],
): { text: Buffer; added: number } {
  const both = new Writer(2 * text.length);
  let added = 0;
  for (const cursor = new Cursor(text); cursor.next(); ) {
    both.copy(text, cursor.start, cursor.end);
    const ip = counterpartOf(cursor);
    if (ip === undefined) continue;
    const names = namesToPair(cursor, ip);
    if (names.length === 0) continue;
    writeEntry(both, { ...entryAt(cursor, names), ip });
    added++;
  }
  return { text: both.bytes(), added };
}
