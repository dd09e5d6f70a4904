// From what a cluster claims to what its block may hold.
import type { Warning } from '../document/operation.ts';
import { addressKey, familyOf } from '../document/syntax/address.ts';
import { quote } from '../errors.ts';
import { judge } from '../sync/trust.ts';
import { type Claim, whyNameless } from './claims.ts';
import { labelOf } from './kinds.ts';

/** The names of one cluster. */
export interface KubeBlock {
  /** The kubeconfig context. */
  context: string;
  /** The title of its block. */
  title: string;
  /** By name. Each `comment` says which object asks for it, such as `Ingress shop/web`. */
  entries: { ip: string; names: string[]; comment: string }[];
}

interface Rules {
  address: string | undefined;
  domains: readonly string[];
}

// A cluster with no ingress controller has the same fault on every route.
const MAX_WARNINGS_OF_A_KIND = 20;
const LONGEST_LABEL = 180;

/** `kept` are entries from the file whose objects cannot be read. They stay unless something claims their names. */
export function planEntries(
  claims: readonly Claim[],
  { address, domains }: Rules,
  kept: KubeBlock['entries'] = [],
): { entries: KubeBlock['entries']; warnings: Warning[] } {
  const entries: KubeBlock['entries'] = [];
  const faults = { 'name-refused': [] as string[], 'no-address': [] as string[] };
  const holders = new Map<string, { label: string; ips: string }>();

  for (const { object, hostname, aliases, addresses, whyNone } of claims) {
    const label = labelOf(object)
      .replace(/[^ -~]/g, '?')
      .slice(0, LONGEST_LABEL);
    const refuse = (reason: string): [] => {
      faults['name-refused'].push(`${label}: ${reason}`);
      return [];
    };
    const names = [hostname, ...aliases].flatMap((candidate) => {
      if (candidate === '') return refuse(whyNameless(object));
      if (candidate.includes('*')) return refuse(`Skipped ${quote(candidate)}, because hosts files have no wildcards.`);
      const verdict = judge(candidate, domains, 'cluster');
      return 'name' in verdict ? verdict.name : refuse(verdict.reason);
    });
    if (names.length === 0) continue;

    const candidates = addresses.length > 0 || address === undefined ? addresses : [address];
    const usable = candidates.filter((ip) => addressKey(ip) !== undefined);
    // A name with several addresses of a family would get them in an order that nobody chose.
    const ips = [4, 6].flatMap((family) => usable.find((ip) => familyOf(ip) === family) ?? []);
    if (ips.length === 0) {
      const why =
        candidates.length > 0
          ? `${quote(candidates[0])} is not an IP address. Correct it.`
          : `${whyNone}. Give one with --address, such as 127.0.0.1 for a published port.`;
      faults['no-address'].push(`${label}: ${names.join(' ')} has no address, because ${why}`);
      continue;
    }
    const free = names.filter((name) => {
      const holder = holders.get(name);
      if (!holder) holders.set(name, { label, ips: ips.join(' ') });
      else if (holder.ips !== ips.join(' '))
        refuse(`${name} stays at ${holder.ips}, where the older ${holder.label} has it.`);
      return !holder;
    });
    if (free.length > 0) for (const ip of ips) entries.push({ ip, names: free, comment: label });
  }

  for (const entry of kept) {
    const names = entry.names.filter((name) => !holders.has(name) && 'name' in judge(name, domains, 'cluster'));
    if (names.length > 0) entries.push({ ...entry, names });
  }
  entries.sort(({ names: [a = ''] }, { names: [b = ''] }) => (a === b ? 0 : a < b ? -1 : 1));
  return { entries, warnings: Object.entries(faults).flatMap(([code, messages]) => firstFew(code, messages)) };
}

function firstFew(code: string, messages: readonly string[]): Warning[] {
  const more = messages.length - MAX_WARNINGS_OF_A_KIND;
  const shown = more > 0 ? [...messages.slice(0, MAX_WARNINGS_OF_A_KIND), `… and ${more} more (${code}).`] : messages;
  return shown.map((message) => ({ code, message }));
}
