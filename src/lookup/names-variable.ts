// HOSTWRIGHT_NAMES, in which `run` tells a command its names: `shop.test=127.0.0.1,shop.test=::1`.
import { type NameMap, toNameMap } from '../document/name-map.ts';
import type { CheckedEntry } from '../document/operation.ts';
import { checkAddress } from '../document/syntax/address.ts';
import { checkName } from '../document/syntax/name.ts';
import { invalid, messageOf } from '../errors.ts';

/** `name=ip`, or a bare name for 127.0.0.1. */
export function parseNameWord(word: string): CheckedEntry {
  const at = word.indexOf('=');
  const [name, ip] = at === -1 ? [word, '127.0.0.1'] : [word.slice(0, at), word.slice(at + 1)];
  return { ip: checkAddress(ip), names: [checkName(name)], enabled: true, comment: undefined };
}

export function formatNames(names: NameMap): string {
  return [...names].flatMap(([name, addresses]) => addresses.map((ip) => `${name}=${ip}`)).join(',');
}

/** `undefined` if the variable is not set. */
export function namesFromEnvironment(): NameMap | undefined {
  const text = process.env.HOSTWRIGHT_NAMES;
  if (text === undefined) return undefined;
  try {
    return toNameMap((text.match(/[^\s,]+/g) ?? []).map(parseNameWord));
  } catch (error) {
    throw invalid(`HOSTWRIGHT_NAMES: ${messageOf(error)}`);
  }
}
