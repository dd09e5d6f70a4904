// Whether temporary names need a write at all.

import { resolveLinks } from '../disk/target.ts';
import { ownerOf } from '../document/blocks/ownership.ts';
import { whyUnread } from '../document/check/unread.ts';
import { hasAddress, toNameMap } from '../document/name-map.ts';
import type { CheckedEntry } from '../document/operation.ts';
import { resolveName } from '../document/query/resolve.ts';
import { Table } from '../document/table/table.ts';
import type { Contents } from './read.ts';
import { syncedTitles } from './undo.ts';

/** Whether each address already wins for its names, on a line that no run or sync may take away. */
export function hasLastingEntries(
  file: string,
  { source, outline }: Contents,
  entries: readonly CheckedEntry[],
): boolean {
  const table = new Table(source);
  const isSynced = syncedTitles(resolveLinks(file));
  const isGiven = ([name, addresses]: [string, readonly string[]]): boolean => {
    const lines = resolveName(table, name);
    // A name that is asked for at two addresses of a family cannot win at both.
    const lasting = lines
      .filter(({ status, winner }) => status !== 'off' && hasAddress(addresses, table.ipOf(winner)))
      .filter(({ row }) => ownerOf(outline.at(table.startOf(row)), isSynced) !== 'sync' && !whyUnread(table, row, row))
      .map(({ row }) => table.ipOf(row));
    return addresses.every((ip) => hasAddress(lasting, ip));
  };
  return entries.every(({ enabled }) => enabled) && [...toNameMap(entries)].every(isGiven);
}
