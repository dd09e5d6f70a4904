// A start needs only the entries of the log's events, and those in no order, since the highest version is the present.
import { isAscii } from 'node:buffer';
import { attempt } from '../../errors.ts';
import type { HostEntry } from '../ledger/entry.ts';
import type { Sql } from './database.ts';
import { type StoredFields, toEntry } from './rows.ts';

const PAGE = 5000;
const LISTS = {
  ids: 'json_group_array(entry_id)',
  versions: 'group_concat(version)',
  times: 'group_concat(time_ms)',
  deleted: "group_concat(type = 'deleted')",
  data: 'group_concat(data)',
};
/** Most events have this, and it need not be parsed. Inside a string its quotes would be escaped. */
const NO_LISTS = ',"aliases":[],"tags":[]';

/** `node:sqlite` gives a `Uint8Array` for each list, which `Buffer.from` takes too. */
type Page = Record<keyof typeof LISTS, ArrayBuffer> & { seq: number; last: number };

export type Restore = (entry: HostEntry, isDeleted: boolean) => void;

/**
 * Reads a SQLite log as it lies in the file, which spares the index and half of the columns. Nobody may write meanwhile.
 * Returns the sequence number after which events must still be read: that of the last but one, or 0 if a row is damaged.
 */
export async function readVersions(sql: Sql, restore: Restore): Promise<number> {
  // The driver hands over bytes in half the time of text.
  const lists = Object.entries(LISTS).map(([name, value]) => `CAST(${value} AS BLOB) AS ${name}`);
  const text = `SELECT ${lists}, max(seq) AS seq, max(rowid) AS last FROM hostwright_events WHERE rowid BETWEEN ? AND ?`;
  let newest = 1;
  for (let from = await rowAfter(sql, 0); from !== undefined; ) {
    const page = (await sql<Page>(text, [from, from + PAGE - 1]))[0] as Page;
    const ids = JSON.parse(textOf(page.ids)) as string[];
    const versions = listOf<number>(textOf(page.versions));
    const times = listOf<number>(textOf(page.times));
    const deleted = listOf<number>(textOf(page.deleted));
    const data = listOf<StoredFields>(textOf(page.data).replaceAll(NO_LISTS, ''));
    if ([versions, times, data].some(({ length }) => length !== ids.length)) return 0;
    for (let at = 0; at < ids.length; at++) {
      const entry = toEntry(ids[at] as string, versions[at] as number, times[at] as number, data[at] as StoredFields);
      restore(entry, deleted[at] === 1);
    }
    newest = Math.max(newest, page.seq);
    from = await rowAfter(sql, page.last);
  }
  return newest - 1;
}

function textOf(blob: ArrayBuffer): string {
  const bytes = Buffer.from(blob);
  return bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
}

function listOf<T>(items: string): T[] {
  return attempt(() => JSON.parse(`[${items}]`) as T[]) ?? [];
}

/** Compaction leaves gaps. */
async function rowAfter(sql: Sql, row: number): Promise<number | undefined> {
  const [found] = await sql<{ next: number | null }>(
    'SELECT min(rowid) AS next FROM hostwright_events WHERE rowid > ?',
    [row],
  );
  return found?.next ?? undefined;
}
