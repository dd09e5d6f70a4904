import type * as Dns from 'node:dns';
import { isIP } from 'node:net';
import { promisify } from 'node:util';
import { familyOf } from '../document/syntax/address.ts';
import { onNextTurn } from '../platform/clock.ts';
import type { Lookup } from './signature.ts';

type Callback = (error: Error | null, address: string | Dns.LookupAddress[], family?: number) => void;

const FAMILIES = new Map<unknown, number>([
  [0, 0],
  [4, 4],
  [6, 6],
  ['IPv4', 4],
  ['IPv6', 6],
]);

/**
 * A `dns.lookup` that asks `addressesOf` first. It needs no `this`. If it `overrides`, a name that it knows never goes
 * to the system, not even for a family that the name lacks: that would let an old `::1` win over a new IPv4 address.
 */
export function createLookup(addressesOf: (name: string) => readonly string[], { overrides = false } = {}): Lookup {
  // Loaded here so that importing the library does not pay for it.
  const dns = process.getBuiltinModule('node:dns');
  const earlier = dns.lookup;
  let isPassingOn = false;

  /** A call that comes back here shows that `dns.lookup` is now this function, or a wrapper of it. */
  function passOn(args: unknown[]): unknown {
    if (overrides || isPassingOn) return Reflect.apply(earlier, dns, args);
    isPassingOn = true;
    try {
      return Reflect.apply(dns.lookup, dns, args);
    } finally {
      isPassingOn = false;
    }
  }

  function lookup(...args: unknown[]): unknown {
    const [name, given, callback] = typeof args[1] === 'function' ? [args[0], undefined, args[1]] : args;
    const options: Dns.LookupOptions = typeof given === 'object' ? { ...given } : { family: given as number };
    const family = FAMILIES.get(options.family ?? 0);
    // Wrong arguments get Node's own errors.
    if (typeof name !== 'string' || isIP(name) !== 0 || typeof callback !== 'function' || family === undefined) {
      return passOn(args);
    }
    const addresses = addressesOf(name);
    const found = choose(dns, addresses, family, options);
    const [first] = found;
    if (!first && !(overrides && addresses.length > 0)) return passOn(args);
    onNextTurn(() => {
      if (!first) callback(notFound(name));
      else if (options.all) callback(null, found);
      else callback(null, first.address, first.family);
    });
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

function notFound(hostname: string): Error {
  const details = { code: 'ENOTFOUND', syscall: 'getaddrinfo', hostname };
  return Object.assign(new Error(`getaddrinfo ENOTFOUND ${hostname}`), details);
}

function choose(
  dns: typeof Dns,
  addresses: readonly string[],
  family: number,
  options: Dns.LookupOptions,
): Dns.LookupAddress[] {
  const all = addresses.map((address) => ({ address, family: familyOf(address) }));
  const [v4, v6] = [all.filter(({ family }) => family === 4), all.filter(({ family }) => family === 6)];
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
