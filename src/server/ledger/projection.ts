import { type HostEntry, identityOf } from './entry.ts';
import type { HostEvent } from './event.ts';

// Each moves the entries behind it, so more than this are slower than sorting anew.
const FEW_CHANGES = 200;

/** The entries at one point of the log. It never changes, so any number of slow readers can share it. */
export interface State {
  /** In id order. */
  entries: readonly HostEntry[];
  last: HostEvent | undefined;
}

/** The newest event's id, by which followers tell whether they are in step. */
export function changeIdOf({ last }: State): string {
  return last?.id ?? '0'.repeat(26);
}

/** The fold of the log. One with a parent holds only what differs, and tries out events that are not yet committed. */
export class Projection {
  last: HostEvent | undefined;
  readonly #parent: Projection | undefined;
  /** What `restore` got in id order. To hash it all would slow the start. `#byId` overrides it. */
  #restored: HostEntry[] = [];
  /** Deleted entries stay as their last version, which a rollback continues from. */
  readonly #byId = new Map<string, HostEntry | number>();
  /** Made when it is first asked, since replaying a log needs none. */
  #byIdentity: Map<string, string> | undefined;
  /** The ids that lost their place in `#byIdentity` to a twin. A log from router-hosts has twins in its past. */
  readonly #displaced = new Map<string, string[]>();
  #state: State | undefined;
  /** The ids that have changed since `#state`. */
  readonly #changed = new Set<string>();

  constructor(parent?: Projection) {
    this.#parent = parent;
    this.last = parent?.last;
  }

  get sequence(): number {
    return this.last?.sequence ?? 0;
  }

  get(id: string): HostEntry | undefined {
    const known = this.#known(id);
    return typeof known === 'object' ? known : undefined;
  }

  /** 0 for an id that was never used. */
  versionOf(id: string): number {
    const known = this.#known(id) ?? 0;
    return typeof known === 'object' ? known.version : known;
  }

  withIdentity(identity: string): HostEntry | undefined {
    const id = this.#identities().get(identity) ?? this.#parent?.withIdentity(identity)?.id;
    const entry = id === undefined ? undefined : this.get(id);
    // The parent does not know that we have changed it.
    return entry && (!this.#parent || identityOf(entry) === identity) ? entry : undefined;
  }

  /** Takes one version of an entry, in any order. It must come before all other use. */
  restore(entry: HostEntry, isDeleted: boolean): void {
    const { id, version } = entry;
    const isNewest = id > (this.#restored[this.#restored.length - 1]?.id ?? '');
    if (isNewest && !isDeleted && (this.#byId.size === 0 || !this.#byId.has(id))) this.#restored.push(entry);
    else if (version > this.versionOf(id)) this.#byId.set(id, isDeleted ? version : entry);
  }

  apply(event: HostEvent): void {
    const { entry } = event;
    const identities = this.#byIdentity;
    const before = identities && this.#own(entry.id);
    if (identities && typeof before === 'object') this.#release(identities, before);
    this.#byId.set(entry.id, event.type === 'deleted' ? entry.version : entry);
    if (identities && event.type !== 'deleted') this.#claim(identities, entry);
    this.last = event;
    if (this.#state && this.#changed.add(entry.id).size > FEW_CHANGES) this.#state = undefined;
  }

  clear(): void {
    this.#restored = [];
    this.#byId.clear();
    this.#byIdentity = undefined;
    this.#changed.clear();
    this.#displaced.clear();
    this.last = this.#parent?.last;
    this.#state = undefined;
  }

  get state(): State {
    if (this.#parent && this.#byId.size === 0) return this.#parent.state;
    if (!this.#state) this.#state = { entries: this.#allEntries(), last: this.last };
    else if (this.#changed.size > 0) this.#state = { entries: this.#patched(this.#state.entries), last: this.last };
    this.#changed.clear();
    return this.#state;
  }

  #allEntries(): HostEntry[] {
    const older = this.#parent?.state.entries ?? this.#restored;
    const entries = this.#overriding(older);
    // Only new ids, which stand at the end, can be out of order. Ids rise with time, so a sort takes one pass.
    const newest = entries.at(-1)?.id ?? '';
    return older[placeOf(newest, older)]?.id === newest ? entries : entries.sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  /** These entries, with ours in their place or after them. */
  #overriding(older: readonly HostEntry[]): HostEntry[] {
    const entries: (HostEntry | undefined)[] = [...older];
    for (const [id, known] of this.#byId) {
      const at = placeOf(id, older);
      entries[older[at]?.id === id ? at : entries.length] = typeof known === 'object' ? known : undefined;
    }
    return entries.filter((entry) => entry !== undefined);
  }

  #patched(old: readonly HostEntry[]): readonly HostEntry[] {
    let entries: HostEntry[] | undefined;
    for (const id of this.#changed) {
      const at = placeOf(id, entries ?? old);
      const going = (entries ?? old)[at]?.id === id ? 1 : 0;
      const entry = this.get(id);
      const coming = entry ? [entry] : [];
      if (entries) entries.splice(at, going, ...coming);
      else entries = old.toSpliced(at, going, ...coming);
    }
    return entries ?? old;
  }

  #identities(): Map<string, string> {
    if (this.#byIdentity) return this.#byIdentity;
    const identities = new Map<string, string>();
    for (const entry of this.#overriding(this.#restored)) this.#claim(identities, entry);
    this.#byIdentity = identities;
    return identities;
  }

  #claim(identities: Map<string, string>, entry: HostEntry): void {
    const identity = identityOf(entry);
    const twin = identities.get(identity);
    if (twin !== undefined) this.#displaced.set(identity, [...(this.#displaced.get(identity) ?? []), twin]);
    identities.set(identity, entry.id);
  }

  #release(identities: Map<string, string>, entry: HostEntry): void {
    const identity = identityOf(entry);
    const displaced = this.#displaced.get(identity);
    if (!displaced) return void identities.delete(identity);
    const twins = [...displaced, identities.get(identity)].filter((twin) => twin !== entry.id) as string[];
    identities.set(identity, twins.pop() as string);
    if (twins.length > 0) this.#displaced.set(identity, twins);
    else this.#displaced.delete(identity);
  }

  #known(id: string): HostEntry | number | undefined {
    return this.#own(id) ?? (this.#parent ? this.#parent.#known(id) : undefined);
  }

  #own(id: string): HostEntry | number | undefined {
    const known = this.#byId.get(id);
    if (known !== undefined) return known;
    const restored = this.#restored[placeOf(id, this.#restored)];
    return restored?.id === id ? restored : undefined;
  }
}

/** Where an id is, or belongs. */
function placeOf(id: string, entries: readonly HostEntry[]): number {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((entries[middle] as HostEntry).id < id) low = middle + 1;
    else high = middle;
  }
  return low;
}
