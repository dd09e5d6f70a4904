// A start needs only the entries of the log's events, and those in no order, since the highest version is the present.
import { attempt } from '../../errors.ts';
import type { HostEntry } from '../ledger/entry.ts';
import type { Sql } from './database.ts';
import { type StoredFields, toEntry } from './rows.ts';

const PAGE = 5000;
const NUMBERS = { version: 'version', time: 'time_ms', deleted: "type = 'deleted'" };

export type Restore = (entry: HostEntry, isDeleted: boolean) => void;

/**
 * Reads a SQLite log as it lies in the file, which spares the index and half of the columns. Nobody may write meanwhile.
 * Returns the sequence number after which events must still be read: that of the last but one, or 0 if a row is damaged.
 */
export async function readVersions(sql: Sql, restore: Restore): Promise<number> {
  const lists = Object.entries({ ...NUMBERS, data: 'data' }).map(
    ([name, value]) => `group_concat(${value}) AS ${name}`,
  );
  const text = `SELECT json_group_array(entry_id) AS ids, ${lists}, max(seq) AS seq, max(rowid) AS last
    FROM hostwright_events WHERE rowid BETWEEN ? AND ?`;
  let newest = 1;
  for (let from = await rowAfter(sql, 0); from !== undefined; ) {
    const [page = {}] = await sql<Record<string, string | number>>(text, [from, from + PAGE - 1]);
    const column = <T>(name: string): T[] => attempt(() => JSON.parse(`[${page[name]}]`) as T[]) ?? [];
    const ids = JSON.parse(page.ids as string) as string[];
    const [versions, times, deleted] = [column<number>('version'), column<number>('time'), column<number>('deleted')];
    const data = column<StoredFields>('data');
    if ([versions, times, data].some(({ length }) => length !== ids.length)) return 0;
    for (let at = 0; at < ids.length; at++) {
      const entry = toEntry(ids[at] as string, versions[at] as number, times[at] as number, data[at] as StoredFields);
      restore(entry, deleted[at] === 1);
    }
    newest = Math.max(newest, page.seq as number);
    from = await rowAfter(sql, page.last as number);
  }
  return newest - 1;
}

/** Compaction leaves gaps. */
async function rowAfter(sql: Sql, row: number): Promise<number | undefined> {
  const [found] = await sql<{ next: number | null }>(
    'SELECT min(rowid) AS next FROM hostwright_events WHERE rowid > ?',
    [row],
  );
  return found?.next ?? undefined;
}
