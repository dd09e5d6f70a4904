import type * as Dns from 'node:dns';
import { isIP } from 'node:net';
import { promisify } from 'node:util';
import { familyOf } from '../document/syntax/address.ts';
import type { Lookup } from './signature.ts';

type Callback = (error: Error | null, address: string | Dns.LookupAddress[], family?: number) => void;

const FAMILIES = new Map<unknown, number>([
  [0, 0],
  [4, 4],
  [6, 6],
  ['IPv4', 4],
  ['IPv6', 6],
]);

/** A `dns.lookup` that asks `addressesOf` first. It needs no `this`. */
export function createLookup(addressesOf: (name: string) => string[]): Lookup {
  function lookup(...args: unknown[]): unknown {
    // Loaded here so that importing the library does not pay for it.
    const dns = process.getBuiltinModule('node:dns');
    const [name, given, callback] = typeof args[1] === 'function' ? [args[0], undefined, args[1]] : args;
    const options: Dns.LookupOptions = typeof given === 'object' ? { ...given } : { family: given as number };
    const ours = typeof name === 'string' && isIP(name) === 0 && typeof callback === 'function';
    const found = ours ? choose(dns, addressesOf(name), options) : [];
    const [first] = found;
    // Wrong arguments go this way too, and get Node's own errors.
    if (!first) return Reflect.apply(dns.lookup, dns, args);
    if (options.all) process.nextTick(callback as Callback, null, found);
    else process.nextTick(callback as Callback, null, first.address, first.family);
    return undefined;
  }

  const promised = (name: string, options?: unknown): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const settle: Callback = (error, address, family) =>
        error ? reject(error) : resolve(Array.isArray(address) ? address : { address, family });
      lookup(name, options, settle);
    });
  return Object.defineProperty(lookup, promisify.custom, { value: promised }) as unknown as Lookup;
}

function choose(dns: typeof Dns, addresses: string[], options: Dns.LookupOptions): Dns.LookupAddress[] {
  const all = addresses.map((address) => ({ address, family: familyOf(address) }));
  const [v4, v6] = [all.filter(({ family }) => family === 4), all.filter(({ family }) => family === 6)];
  const family = FAMILIES.get(options.family ?? 0);
  if (family === undefined) return [];
  if (family === 4) return v4;
  if (family === 6) {
    const hints = options.hints ?? 0;
    const mapped = hints & dns.V4MAPPED && (v6.length === 0 || hints & dns.ALL) ? v4 : [];
    return [...v6, ...mapped.map(({ address }) => ({ address: `::ffff:${address}`, family: 6 }))];
  }
  const legacyOrder = options.verbatim ? 'verbatim' : 'ipv4first';
  const order = options.order ?? (options.verbatim === undefined ? dns.getDefaultResultOrder() : legacyOrder);
  if (order === 'ipv4first') return [...v4, ...v6];
  return order === 'ipv6first' ? [...v6, ...v4] : all;
}
