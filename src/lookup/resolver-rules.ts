// Chromium resolves names itself, but takes rules on its command line.
import { hasAddress, type NameMap } from '../document/name-map.ts';
import { familyOf } from '../document/syntax/address.ts';

/** The value of `--host-resolver-rules`. */
export function resolverRules(names: NameMap): string {
  return Array.from(names, ([name, addresses]) => `MAP ${name} ${targetOf(addresses)}`).join(',');
}

/** A rule has one target. Chromium tries `localhost` in both families. */
function targetOf(addresses: readonly string[]): string {
  if (hasAddress(addresses, '127.0.0.1') && hasAddress(addresses, '::1')) return 'localhost';
  const [ip = ''] = addresses;
  return familyOf(ip) === 6 ? `[${ip}]` : ip;
}
