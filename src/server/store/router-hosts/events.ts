// An event of router-hosts holds what changed. One of ours holds the whole entry.
import { encodeTime } from 'ulid';
import { messageOf } from '../../../errors.ts';
import type { Fields } from '../../../formats/records.ts';
import type { HostEvent } from '../../ledger/event.ts';
import type { Sql } from '../database.ts';
import { differences, repairFields } from './repair.ts';

interface EventRow {
  event_id: string;
  aggregate_id: string;
  event_type: string;
  event_data: string;
  event_version: number;
  created_at: string;
  created_by: string | null;
}

/** An entry as router-hosts stores it. Go writes an empty list as `null`. */
export interface Stored {
  ip_address: string;
  hostname: string;
  aliases?: string[] | null;
  comment?: string | null;
  tags?: string[] | null;
  created_at: string;
  updated_at: string;
  deleted?: boolean;
}

interface Payload extends Stored {
  new_ip: string;
  new_hostname: string;
  new_comment?: string | null;
  new_tags: string[] | null;
  new_aliases: string[] | null;
  occurred_at?: string;
  folded_event_count?: number;
}

/** An entry up to some event. */
interface Replayed {
  /** Before the repair, so that a cut comment is whole again once its line has room. */
  given: Fields;
  event: HostEvent;
  /** Its place in our log: by time, unless a clock that was set back put that before the entry's earlier events. */
  place: string;
}

const BEGINNINGS = ['HostCreated', 'HostImported', 'HostCompacted'];
const CHANGES: Record<string, (payload: Payload) => Partial<Fields>> = {
  IpAddressChanged: ({ new_ip }) => ({ ip: new_ip }),
  HostnameChanged: ({ new_hostname }) => ({ hostname: new_hostname }),
  CommentUpdated: ({ new_comment }) => ({ comment: new_comment || undefined }),
  TagsModified: ({ new_tags }) => ({ tags: new_tags ?? [] }),
  AliasesModified: ({ new_aliases }) => ({ aliases: new_aliases ?? [] }),
  HostDeleted: () => ({}),
};

/** The whole log in our form, and what was repaired in the last event of each entry, by its id. */
export async function readEvents(sql: Sql): Promise<{ events: HostEvent[]; repairs: Map<string, string[]> }> {
  const rows = await sql<EventRow>(
    `SELECT event_id, aggregate_id, event_type, event_data, event_version, created_at, created_by
     FROM events WHERE event_type NOT LIKE 'Snapshot%' ORDER BY aggregate_id, event_version, rowid`,
  );
  const latest = new Map<string, Replayed>();
  const all: Replayed[] = [];
  for (const row of rows) {
    try {
      const replayed = replay(row, latest.get(row.aggregate_id));
      if (!replayed) continue;
      latest.set(row.aggregate_id, replayed);
      all.push(replayed);
    } catch (cause) {
      throw new Error(`its event ${row.event_id} cannot be read: ${messageOf(cause).replace(/\.$/, '')}`, { cause });
    }
  }
  all.sort((a, b) => Number(a.place > b.place) - Number(a.place < b.place));
  return {
    events: all.map(({ event }, at) => ({ ...event, sequence: at + 1 })),
    repairs: new Map(Array.from(latest, ([id, { given, event }]) => [id, differences(given, event.entry)])),
  };
}

export function fieldsOf({ ip_address: ip, hostname, aliases, comment, tags }: Stored): Fields {
  return { ip, hostname, aliases: aliases ?? [], comment: comment || undefined, tags: tags ?? [] };
}

export function timeOf(text: string): number {
  const time = Date.parse(text);
  if (Number.isNaN(time)) throw new Error(`${JSON.stringify(text)} is not a time`);
  return time;
}

/** `undefined` for a change to an entry that was never made, which router-hosts skips too. */
function replay(row: EventRow, before: Replayed | undefined): Replayed | undefined {
  const { event_id: id, event_type: kind } = row;
  const payload = JSON.parse(row.event_data) as Payload;
  const [begins, change, isFolded] = [BEGINNINGS.includes(kind), CHANGES[kind], kind === 'HostCompacted'];
  if (!begins && !change) throw new Error(`the type ${kind} is unknown. Upgrade hostwright`);
  const earlier = begins ? undefined : before;
  if (!begins && !earlier) return undefined;

  const given = earlier ? { ...earlier.given, ...change?.(payload) } : fieldsOf(payload);
  const createdAt = earlier?.event.entry.createdAt ?? timeOf(payload.occurred_at ?? payload.created_at);
  const updatedAt = timeOf(isFolded ? payload.updated_at : row.created_at);
  // Updates that raced there can share a version.
  const version = Math.max(row.event_version, (before?.event.entry.version ?? 0) + 1);
  const isDeleted = kind === 'HostDeleted' || payload.deleted || earlier?.event.type === 'deleted';
  const event: HostEvent = {
    sequence: 0,
    id,
    type: isDeleted ? 'deleted' : earlier || (isFolded && version > 1) ? 'updated' : 'created',
    actor: row.created_by ?? 'router-hosts',
    entry: { ...repairFields(given), id: row.aggregate_id, version, createdAt, updatedAt },
    compactedFrom: isFolded && version > 1 ? createdAt : undefined,
  };
  // A folded event has the id of its compaction. Our log has it where the entry's last event was.
  const place = isFolded ? encodeTime(Math.max(updatedAt, 0)) + id : id;
  return { given, event, place: before && before.place > place ? before.place : place };
}
