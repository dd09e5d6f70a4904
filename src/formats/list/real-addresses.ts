// A blocklist's entries that do not block, but send a name to some machine.
import type { CheckedEntry } from '../../document/operation.ts';

const MAX_NAMED = 100;

export interface RealAddresses {
  /** Whether the list's text lacks them. */
  leftOut: boolean;
  /** How many names there are. */
  count: number;
  /** The first hundred. */
  first: { name: string; ip: string; enabled: boolean }[];
}

export function addRealAddress(found: RealAddresses, { ip, names, enabled }: CheckedEntry): void {
  for (const name of names) if (found.count++ < MAX_NAMED) found.first.push({ name, ip, enabled });
}

/** A heading, and a line for each name. `howToAllow` is a sentence. */
export function describeRealAddresses({ leftOut, count, first }: RealAddresses, howToAllow: string): string[] {
  if (count === 0) return [];
  const what = count === 1 ? '1 name at a real address' : `${count} names at real addresses`;
  return [
    leftOut
      ? `Left out ${what}, since a downloaded blocklist may only block. ${howToAllow}`
      : `This blocklist does not only block. It has ${what}:`,
    ...first.map(({ name, ip, enabled }) => `  ${name} -> ${ip}${enabled ? '' : ' (off)'}`),
    ...(count > first.length ? [`  … and ${count - first.length} more.`] : []),
  ];
}
