// Decides which columns of a table, or keys of an object, make an entry.
import { invalid, quote } from '../errors.ts';
import { stateOf } from './cells.ts';
import { type Role, resembles, titled, titleKey } from './titles.ts';

const FIELDS = ['address', 'name', 'domain', 'aliases', 'state', 'comment', 'tags'] as const;
const MAX_SHOWN = 12;

/** A title says the same of its values when the user has chosen the column. */
const TELLING: Partial<Record<Field, Role[]>> = {
  address: ['recordData'],
  name: ['fullName', 'label'],
  state: ['status', 'disabled'],
};

/** A `switch` says whether the first name is in use. */
type Field = (typeof FIELDS)[number] | 'switch' | 'type' | 'id';

/** The titles or column numbers that the user gave for a field, none to do without it. `list` is a path in JSON. */
export interface Choices extends Partial<Record<Field | 'list', string[]>> {
  /** The address for rows that have none. */
  ip?: string | undefined;
}

/** Kea numbers the states of a lease from 0, which is in use. phpIPAM starts at 1, which is offline. */
export type ColumnRole = Role | 'untitled' | 'keaState' | 'phpIpamState';

export interface Columns {
  titles: readonly string[];
  /** The positions of each field. */
  at: Record<Field, number[]>;
  /** What the title says, where the reading of a value depends on it. */
  roles: Map<number, ColumnRole>;
  /** Why no row can be read, although these are titles. */
  fault: string | undefined;
}

/** Each is `FIELD=TITLE`. */
export function parseChoices(given: readonly string[] = []): Choices {
  const choices: Choices = {};
  for (const choice of given) {
    const [, word, title = ''] = /^(\w+)=(.*)$/s.exec(choice) ?? [];
    const field = [...FIELDS, 'list' as const].find((known) => known === word);
    if (!field)
      throw invalid(`A column is given as FIELD=TITLE, not ${quote(choice)}. Fields: ${FIELDS.join(', ')}, list.`);
    choices[field] = [...(choices[field] ?? []), ...(title === '' ? [] : [title])];
  }
  return choices;
}

/** `fallbackName` is the column that names a row when no title does: the key, in a map of objects. */
export function columnsOf(titles: readonly string[], choices: Choices = {}, fallbackName?: number): Columns {
  const keys = titles.map(titleKey);
  const roles = new Map<number, ColumnRole>();
  const find = (wanted: string): number => {
    const exact = titles.indexOf(wanted);
    const at = exact !== -1 ? exact : keys.indexOf(titleKey(wanted) || wanted);
    return at === -1 && /^\d+$/.test(wanted) && Number(wanted) <= titles.length ? Number(wanted) - 1 : at;
  };
  const chosen = FIELDS.flatMap((field) => choices[field] ?? []);
  const missing = chosen.find((title) => find(title) === -1);
  let fault = missing === undefined ? undefined : `No column is titled ${quote(missing)}. There are ${listed(titles)}.`;
  const taken = new Set(chosen.map(find));

  const one = (field: Field, found: number[], role?: Role): number[] => {
    const free = found.filter((at) => !taken.has(at));
    if (free.length > 1 && !['comment', 'tags', 'id'].includes(field)) {
      const rivals = free.map((at) => `${quote(titles[at])} (column ${at + 1})`).join(' or ');
      fault ??= `The ${field} could be ${rivals}. Choose with --column ${field}=TITLE, or its number.`;
    }
    const first = free.slice(0, 1);
    for (const at of first) {
      taken.add(at);
      if (role) roles.set(at, role);
    }
    return first;
  };
  const known = (field: Field, ...wanted: Role[]): number[] =>
    wanted.flatMap((role) => one(field, titled(keys, role), role));
  const like = (kind: ReturnType<typeof resembles>): number[] =>
    titles.flatMap((title, at) => (resembles(title) === kind ? at : []));
  const pick = (field: Field, ...ways: (() => number[])[]): number[] => {
    const given = choices[field]?.map(find).filter((at) => at !== -1);
    for (const at of given ?? []) {
      const role = TELLING[field]?.find((each) => titled(keys.slice(at, at + 1), each).length > 0);
      if (role) roles.set(at, role);
    }
    return given ?? firstOf(ways);
  };
  const has = (...wanted: string[]): boolean => wanted.every((key) => keys.includes(key));
  const keyed = (...wanted: string[]): number[] => keys.flatMap((key, at) => (wanted.includes(key) ? at : []));

  const address = pick(
    'address',
    () => {
      const [any, ipv4] = [known('address', 'address'), known('address', 'ipv4')];
      const ipv6 = known('address', 'ipv6');
      // "Address, IPv6" is both families, but "Address" beside "IP" is a street.
      const main = firstOf([
        () => [...any, ...ipv4],
        () => one('address', like('ipv4')),
        () => one('address', like('address')),
        () => known('address', 'plainAddress'),
      ]);
      return [...main, ...(ipv6.length > 0 ? ipv6 : one('address', like('ipv6')))];
    },
    () => known('address', 'recordData'),
  );
  let name = pick(
    'name',
    // Beside `ansible_host`, a `name` is a variable like any other.
    () => (fallbackName !== undefined && has('ansiblehost') ? [fallbackName] : []),
    () => known('name', 'fullName', 'hostName'),
    () => known('name', 'label'),
    () => one('name', [...new Set([...titled(keys, 'device'), ...like('name')])], 'label'),
    () => (fallbackName === undefined ? [] : [fallbackName]),
  );
  const isFull = name.length === 1 && roles.get(name[0] ?? -1) === 'fullName';
  let domain = pick('domain', () => (isFull ? [] : known('domain', 'domain')));
  if (name.length === 0) [name, domain] = [domain, []];
  const ofPhpIpam = has('subnetid', 'isgateway') ? keyed('tag', 'state') : [];
  const state = pick(
    'state',
    () => one('state', ofPhpIpam),
    // UniFi keeps a `fixed_ip` that `use_fixedip` has switched off.
    () => [...known('state', 'enabled', 'disabled', 'status'), ...keyed(`use${keys[address[0] ?? -1]}`)],
  );
  for (const at of state) {
    if (ofPhpIpam.includes(at)) roles.set(at, 'phpIpamState');
    // A yes under "Retired" means off. Under "Available" it may mean either.
    else if (keys[at] !== 'available' && stateOf(keys[at] ?? '') === false) roles.set(at, 'disabled');
  }
  if (has('validlifetime', 'fqdnfwd')) {
    for (const at of state) roles.set(at, 'keaState');
    for (const at of name) roles.set(at, 'fullName');
  }
  const ofRecords = roles.get(address[0] ?? -1) === 'recordData' || has('recordtype') || has('ttl');
  const ofPiHole = address.length === 0 && has('domain', 'kind');
  const at = {
    address,
    name,
    domain,
    aliases: pick('aliases', () => known('aliases', 'aliases')),
    state,
    switch: keyed(`${keys[name[0] ?? -1]}enabled`),
    type: ofRecords || ofPiHole ? known('type', 'recordType') : [],
    comment: pick('comment', () => known('comment', 'comment')),
    tags: pick('tags', () => known('tags', 'tags')),
    id: known('id', 'id'),
  };
  return { titles, at, roles, fault };
}

function firstOf(ways: (() => number[])[]): number[] {
  return ways.reduce<number[]>((found, way) => (found.length > 0 ? found : way()), []);
}

export function isComplete({ at }: Columns, ip?: string): boolean {
  return (at.address.length > 0 || ip !== undefined) && at.name.length > 0;
}

/** Quoted, and cut short if there are many. */
export function listed(titles: readonly string[]): string {
  const more = titles.length > MAX_SHOWN ? ` and ${titles.length - MAX_SHOWN} more` : '';
  return titles.slice(0, MAX_SHOWN).map(quote).join(', ') + more;
}
