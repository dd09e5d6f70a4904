// What a list means, as ordinary operations on its entries. The work on bytes only saves running these.
import { isLocalhost } from '../check/localhost.ts';
import type { CheckedEntry, LineEdit, ListEdit } from '../edit/operation.ts';
import { checkedKey, familyOf } from '../syntax/address.ts';
import { nameKey } from '../syntax/name.ts';
import { isStockMapping } from './stock.ts';

type Manner = Pick<ListEdit, 'mode' | 'force'>;

/** The enabled addresses of each name, for each family. Most names have one, which then needs no set. */
export class Wanted {
  readonly #addresses = { 4: new Map<string, string | Set<string>>(), 6: new Map<string, string | Set<string>>() };
  /** The keys of the names that have several addresses of one family. */
  readonly several = new Set<string>();

  add({ ip, names, enabled }: CheckedEntry): void {
    const address = checkedKey(ip);
    const byName = this.#addresses[familyOf(ip)];
    for (const key of enabled ? names.map(nameKey) : []) {
      const known = byName.get(key) ?? address;
      if (known === address) byName.set(key, address);
      else {
        byName.set(key, (typeof known === 'string' ? new Set([known]) : known).add(address));
        this.several.add(key);
      }
    }
  }

  isOneOfSeveral(name: string, ip: string): boolean {
    return this.several.size > 0 && typeof this.#addresses[familyOf(ip)].get(nameKey(name)) === 'object';
  }

  has(name: string, ip: string): boolean {
    const known = this.#addresses[familyOf(ip)].get(nameKey(name));
    return typeof known === 'object' ? known.has(checkedKey(ip)) : known === checkedKey(ip);
  }
}

function isGuarded(name: string, { force }: Manner): boolean {
  return !force && isLocalhost(name);
}

/** `set` would take a name with several addresses from all the others, so it loses the unlisted ones beforehand. */
export function isStale(name: string, ip: string, wanted: Wanted, manner: Manner): boolean {
  return (
    manner.mode === 'merge' && wanted.isOneOfSeveral(name, ip) && !wanted.has(name, ip) && !isGuarded(name, manner)
  );
}

/** Whether a name loses its other addresses of the family to this one. */
export function moves(name: string, ip: string, wanted: Wanted, manner: Manner): boolean {
  return manner.mode === 'merge' && !isGuarded(name, manner) && !wanted.isOneOfSeveral(name, ip);
}

/** Gives each name of an entry the addresses that the list gives it. */
export function mergeSteps(entry: CheckedEntry, wanted: Wanted, manner: Manner): LineEdit[] {
  const { ip, names } = entry;
  if (!entry.enabled) {
    const off = names.filter((name) => !wanted.has(name, ip));
    const match = off.filter((name) => !isGuarded(name, manner));
    return [
      { type: 'add', ...entry, names: off },
      { type: 'disable', match, family: undefined, ip },
    ];
  }
  const movers = names.filter((name) => moves(name, ip, wanted, manner));
  if (movers.length === names.length) return [{ type: 'set', ...entry }];
  return [
    { type: 'enable', match: names, family: undefined, ip },
    { type: 'add', ...entry },
    { type: 'set', ip, names: movers, enabled: true, comment: undefined },
  ];
}

export function isUnloaded(ip: string, name: string, { force }: Manner): boolean {
  return !isStockMapping(ip, name) || (force && isLocalhost(name));
}

export function unloadStep({ ip, names }: CheckedEntry, manner: Manner): LineEdit {
  return { type: 'remove', ip, names: names.filter((name) => isUnloaded(ip, name, manner)), disabled: true };
}
