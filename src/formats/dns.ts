// Configuration for dnsmasq and unbound. It holds only checked names and addresses, and never a comment.

import type { CheckedEntry } from '../document/operation.ts';
import { addressKey, familyOf } from '../document/syntax/address.ts';
import { withoutFinalDot } from '../document/syntax/name.ts';

export function dnsmasqText(entries: readonly CheckedEntry[]): string {
  return eachName(entries, (name, ips) => `local=/${name}/\n${ips.map((ip) => `address=/${name}/${ip}\n`).join('')}`);
}

/** dnsmasq answers for all that is below a name, and below a name of one label is a whole top-level domain. */
export function dnsmasqWarnings(entries: readonly CheckedEntry[]): string[] {
  const labels = new Set<string>();
  for (const { ip, names } of entries) {
    if (ip.includes('%')) continue;
    for (const name of names) if (!withoutFinalDot(name).includes('.')) labels.add(withoutFinalDot(name).toLowerCase());
  }
  labels.delete('localhost');
  return Array.from(
    labels,
    (label) =>
      `The name "${label}" makes dnsmasq answer for all of ".${label}". Use a longer name, or let dnsmasq read the hosts file instead.`,
  );
}

/** A `static` zone would deny every name below the entry's. */
export function unboundText(entries: readonly CheckedEntry[], ttl: number): string {
  const record = (name: string, ip: string): string =>
    `local-data: "${name}. ${ttl} IN ${familyOf(ip) === 4 ? 'A' : 'AAAA'} ${ip}"\n`;
  return `server:\n${eachName(entries, (name, ips) => `local-zone: "${name}." transparent\n${ips.map((ip) => record(name, ip)).join('')}`)}`;
}

function eachName(entries: readonly CheckedEntry[], render: (name: string, ips: string[]) => string): string {
  const byName = new Map<string, Map<string | undefined, string>>();
  for (const { ip, names } of entries) {
    // DNS cannot carry a zone, and one would stop either daemon from loading the file.
    if (ip.includes('%')) continue;
    for (const name of names) {
      const key = withoutFinalDot(name).toLowerCase();
      byName.set(key, (byName.get(key) ?? new Map()).set(addressKey(ip), ip));
    }
  }
  return Array.from(byName, ([name, ips]) => render(name, [...ips.values()])).join('');
}
