// A few names with their addresses, as a project or a run gives them.
import type { CheckedEntry } from './operation.ts';
import { checkedKey, familyOf, isLoopback, loopbackCounterpart } from './syntax/address.ts';

/** From a name, in lower case, to its addresses. */
export type NameMap = ReadonlyMap<string, readonly string[]>;

/** The enabled entries, by name. */
export function toNameMap(entries: readonly { ip: string; names: readonly string[]; enabled?: boolean }[]): NameMap {
  const map = new Map<string, string[]>();
  for (const { ip, names, enabled = true } of entries) {
    for (const name of enabled ? names.map((own) => own.toLowerCase()) : []) {
      const known = map.get(name) ?? [];
      if (!hasAddress(known, ip)) map.set(name, [...known, ip]);
    }
  }
  return map;
}

export function toEntries(map: NameMap): { ip: string; names: string[] }[] {
  return [...map].flatMap(([name, addresses]) => addresses.map((ip) => ({ ip, names: [name] })));
}

/** In any spelling. */
export function hasAddress(addresses: readonly string[], ip: string): boolean {
  return addresses.some((own) => checkedKey(own) === checkedKey(ip));
}

export function loopbackNames(map: NameMap): string[] {
  return [...map].filter(([, addresses]) => addresses.some((ip) => isLoopback(checkedKey(ip)))).map(([name]) => name);
}

/** Follows each loopback entry with one of the other family, for the names that have no address in that family. */
export function withLoopbackCounterparts(entries: readonly CheckedEntry[]): CheckedEntry[] {
  const map = toNameMap(entries);
  return entries.flatMap((entry) => {
    const ip = loopbackCounterpart(entry.ip);
    if (ip === undefined) return [entry];
    const isOpen = (name: string): boolean =>
      !map.get(name.toLowerCase())?.some((own) => familyOf(own) === familyOf(ip));
    const names = entry.names.filter(isOpen);
    return names.length > 0 ? [entry, { ...entry, ip, names }] : [entry];
  });
}
