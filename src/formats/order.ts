import type { CheckedEntry } from '../document/operation.ts';
import { addressKey, familyOf } from '../document/syntax/address.ts';
import { checkName } from '../document/syntax/name.ts';
import { commentWithTags, type Fields } from './records.ts';

const ZERO = 48;

interface Placed {
  source: Fields;
  key: string;
  entry: CheckedEntry;
}

/** Entries as the outputs want them: by address, then name. It starts from the last order, which is nearly right. */
export class OutputOrder {
  #placed: Placed[] = [];
  #last: { entries: readonly Fields[]; ordered: readonly CheckedEntry[] } | undefined;

  of(entries: readonly Fields[]): readonly CheckedEntry[] {
    if (this.#last?.entries === entries) return this.#last.ordered;
    const unplaced = new Set(entries);
    this.#placed = this.#placed.filter(({ source }) => unplaced.delete(source));
    for (const source of unplaced) this.#placed.push(place(source));
    const ordered = this.#placed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ entry }) => entry);
    this.#last = { entries, ordered };
    return ordered;
  }
}

/** The order of `sortKey`, which it asks only where the addresses do not decide. Twins keep their order. */
export function inOutputOrder<T extends Fields>(entries: readonly T[]): T[] {
  const values = entries.map(({ ip }) => (familyOf(ip) === 4 ? numberOf(ip) : 2 ** 32));
  const keys = new Array<string | undefined>(entries.length);
  const keyAt = (at: number): string => {
    keys[at] ??= place(entries[at] as T).key;
    return keys[at];
  };
  return entries
    .map((_, at) => at)
    .sort((a, b) => (values[a] as number) - (values[b] as number) || (keyAt(a) < keyAt(b) ? -1 : 1))
    .map((at) => entries[at] as T);
}

function place(source: Fields): Placed {
  const entry = outputEntry(source);
  return { source, key: sortKey(entry), entry };
}

export function outputEntry(source: Fields): CheckedEntry {
  const { ip, hostname, aliases } = source;
  const names = [checkName(hostname)];
  if (aliases.length > 0)
    names.push(...aliases.map(checkName).sort((a, b) => (a.toLowerCase() < b.toLowerCase() ? -1 : 1)));
  return { ip, names, enabled: true, comment: commentWithTags(source) };
}

/** Text that sorts by the address's value, IPv4 first, and then by name. */
export function sortKey({ ip, names: [name = ''] }: CheckedEntry): string {
  // Joined, it is one flat string, which compares faster and takes less memory than a sum.
  return [familyOf(ip) === 4 ? packed(ip) : padded(ip), name.toLowerCase()].join(' ');
}

function packed(ip: string): string {
  const value = numberOf(ip);
  return String.fromCharCode(4, value >>> 24, (value >> 16) & 255, (value >> 8) & 255, value & 255);
}

function numberOf(ip: string): number {
  let value = 0;
  let part = 0;
  for (let at = 0; at < ip.length; at++) {
    const digit = ip.charCodeAt(at) - ZERO;
    if (digit >= 0) part = 10 * part + digit;
    else {
      value = (value << 8) | part;
      part = 0;
    }
  }
  return 256 * value + part;
}

function padded(ip: string): string {
  const [address = '', zone = ''] = (addressKey(ip) as string).split('%');
  const groups = address.split(':').map((group) => group.padStart(4, '0'));
  return `6${groups.join('')}${zone}`;
}
