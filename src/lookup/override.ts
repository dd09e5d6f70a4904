// Makes names hold in this thread, whatever the system answers.
import dns from 'node:dns';
import { syncBuiltinESMExports } from 'node:module';
import { promisify } from 'node:util';
import type { NameMap } from '../document/name-map.ts';
import { createLookup } from './dns-lookup.ts';

export function overrideLookups(names: NameMap): void {
  const addressesOf = (name: unknown): readonly string[] =>
    (typeof name === 'string' && names.get(name.toLowerCase())) || [];
  const lookup = createLookup(addressesOf, { overrides: true });
  const [ours, theirs] = [promisify(lookup), dns.promises.lookup];
  const promised = (...args: unknown[]): unknown =>
    Reflect.apply(addressesOf(args[0]).length > 0 ? ours : theirs, dns.promises, args);
  Object.assign(dns, { lookup });
  Object.assign(dns.promises, { lookup: promised });
  // For `import { lookup } from 'node:dns'`.
  syncBuiltinESMExports();
}
