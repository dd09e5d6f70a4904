import { decodeTime, isValid, monotonicFactory } from 'ulid';
import { Change } from '../../ledger/change.ts';
import type { HostEntry } from '../../ledger/entry.ts';
import { Projection } from '../../ledger/projection.ts';
import type { Database, Sql } from '../database.ts';
import { appendEvents } from '../log.ts';
import { insertSnapshot } from '../rows.ts';
import { readEvents } from './events.ts';
import { mergeDuplicates } from './repair.ts';
import { readSnapshots } from './snapshots.ts';

/** Writes router-hosts' log and snapshots as ours. `repaired` has a sentence for each change to a present entry. */
export async function copyRouterHosts(
  read: Sql,
  target: Database,
  write: Sql,
): Promise<{ events: number; snapshots: number; repaired: string[] }> {
  const { events, repairs } = await readEvents(read);
  const log = new Projection();
  for (const event of events) log.apply(event);

  const [time, newId] = [Date.now(), monotonicFactory()];
  const idTime = log.last && isValid(log.last.id) ? Math.max(time, decodeTime(log.last.id) + 1) : time;
  const change = new Change(log, { actor: 'hostwright server copy', time, newId: () => newId(idTime) });
  const repaired = [
    ...log.state.entries.flatMap((entry) => (repairs.get(entry.id) ?? []).map((what) => sentence(entry, what))),
    ...mergeDuplicates(change).map(([entry, what]) => sentence(entry, what)),
  ];
  const all = events.concat(change.events);
  await appendEvents(target, write, all);

  let snapshots = 0;
  for await (const snapshot of readSnapshots(read, change.view)) {
    await insertSnapshot(write, snapshot);
    snapshots++;
  }
  return { events: all.length, snapshots, repaired };
}

function sentence({ id, ip, hostname }: HostEntry, what: string): string {
  return `${ip} ${hostname} (${id}): ${what}.`;
}
