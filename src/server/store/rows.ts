// How events and snapshots are stored. Later versions must keep reading this.
import type { HostEntry } from '../ledger/entry.ts';
import type { HostEvent, Snapshot, SnapshotInfo } from '../ledger/event.ts';
import type { Sql, Value } from './database.ts';

export const EVENT_COLUMNS = 'seq, id, type, actor, time_ms, entry_id, version, data, compacted_from_ms';
export const SNAPSHOT_COLUMNS = 'id, name, cause, time_ms, entry_count';

// Most entries have no aliases and no tags, and share this.
const NONE: readonly string[] = Object.freeze([]);

export interface EventRow {
  seq: number;
  id: string;
  type: HostEvent['type'];
  actor: string;
  time_ms: number;
  entry_id: string;
  version: number;
  data: string;
  compacted_from_ms: number | null;
}

export interface SnapshotRow {
  id: string;
  name: string;
  cause: string;
  time_ms: number;
  entry_count: number;
}

export function eventValues({ sequence, id, type, actor, entry, compactedFrom }: HostEvent): Value[] {
  const { ip, hostname, aliases, comment, tags, createdAt } = entry;
  const data = JSON.stringify({ ip, hostname, aliases, comment, tags, createdAt });
  return [sequence, id, type, actor, entry.updatedAt, entry.id, entry.version, data, compactedFrom ?? null];
}

/** What the column `data` of an event holds. A reader may leave out the empty lists. */
export type StoredFields = Pick<HostEntry, 'ip' | 'hostname' | 'comment' | 'createdAt'> &
  Partial<Pick<HostEntry, 'aliases' | 'tags'>>;

export function toEntry(id: string, version: number, updatedAt: number, fields: StoredFields): HostEntry {
  const { ip, hostname, aliases = NONE, comment, tags = NONE, createdAt } = fields;
  return {
    id,
    version,
    ip,
    hostname,
    aliases: aliases.length > 0 ? aliases : NONE,
    comment,
    tags: tags.length > 0 ? tags : NONE,
    createdAt,
    updatedAt,
  };
}

export function toEvent(row: EventRow, fields: StoredFields = JSON.parse(row.data)): HostEvent {
  const entry = toEntry(row.entry_id, row.version, row.time_ms, fields);
  const compactedFrom = row.compacted_from_ms ?? undefined;
  return { sequence: row.seq, id: row.id, type: row.type, actor: row.actor, entry, compactedFrom };
}

export async function insertSnapshot(
  sql: Sql,
  { id, name, trigger, time, entryCount, entries }: Snapshot,
): Promise<void> {
  const values = [id, name, trigger, time, entryCount, JSON.stringify(entries)];
  await sql(`INSERT INTO hostwright_snapshots (${SNAPSHOT_COLUMNS}, data) VALUES (?,?,?,?,?,?)`, values);
}

export function toSnapshotInfo(row: SnapshotRow): SnapshotInfo {
  return { id: row.id, name: row.name, trigger: row.cause, time: row.time_ms, entryCount: row.entry_count };
}
