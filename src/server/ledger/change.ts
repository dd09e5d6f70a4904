import type { Fields } from '../../formats/records.ts';
import { type HostEntry, sameFields } from './entry.ts';
import type { HostEvent, Snapshot } from './event.ts';
import { Projection } from './projection.ts';

/** Who, when, and where ids come from. Deciding needs nothing else from outside. */
interface ChangeContext {
  actor: string;
  time: number;
  newId(): string;
}

/** What one call wants stored. If the call throws, all of it is dropped. */
export class Change {
  /** The entries with this change so far. */
  readonly view: Projection;
  readonly events: HostEvent[] = [];
  readonly snapshots: Snapshot[] = [];
  readonly #context: ChangeContext;

  constructor(base: Projection, context: ChangeContext) {
    this.view = new Projection(base);
    this.#context = context;
  }

  create(fields: Fields, id = this.#context.newId(), createdAt = this.#context.time): HostEntry {
    return this.#emit('created', id, fields, createdAt);
  }

  /** Stores nothing if nothing differs. */
  update(entry: HostEntry, fields: Fields): HostEntry {
    return sameFields(entry, fields) ? entry : this.#emit('updated', entry.id, fields, entry.createdAt);
  }

  delete(entry: HostEntry): void {
    this.#emit('deleted', entry.id, entry, entry.createdAt);
  }

  snapshot(name: string, trigger: string, entries = this.view.state.entries): Snapshot {
    const { time, newId } = this.#context;
    const snapshot = { id: newId(), name, trigger, time, entryCount: entries.length, entries };
    this.snapshots.push(snapshot);
    return snapshot;
  }

  #emit(type: HostEvent['type'], id: string, fields: Fields, createdAt: number): HostEntry {
    const { ip, hostname, aliases, comment, tags } = fields;
    const { actor, time, newId } = this.#context;
    const version = this.view.versionOf(id) + 1;
    const entry = { id, version, ip, hostname, aliases, comment, tags, createdAt, updatedAt: time };
    const event = { sequence: this.view.sequence + 1, id: newId(), type, actor, entry };
    this.events.push(event);
    this.view.apply(event);
    return entry;
  }
}
