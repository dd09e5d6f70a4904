// Which words of a row are names that can be used.
import { addressKey, isBlocking } from '../document/syntax/address.ts';
import { checkName } from '../document/syntax/name.ts';
import { attempt } from '../errors.ts';
import type { Row } from './row.ts';

const PLACEHOLDER = '0.0.0.0';
const STARTS_REMARK = /^(\/[/*]|[;!([<"']|[-–—=:|>]+$)/;
const FINAL_IPV4 = /\d+(\.\d+){3}$/;

/** The best-known blocklist has `0.0.0.0 0.0.0.0`, which maps no name. A dump of it has that in any format. */
export function hasPlaceholder({ ip, names }: Row): boolean {
  return names.includes(PLACEHOLDER) && isBlocking(addressKey(ip) ?? '');
}

export function withoutPlaceholder(row: Row): Row | [] {
  if (!hasPlaceholder(row)) return row;
  const names = row.names.filter((name) => name !== PLACEHOLDER);
  return names.length > 0 ? { ...row, names } : [];
}

/** The valid names of a bad row. Those after another address belong to that, and those after `//` or `(` are prose. */
export function goodNames({ ip, names }: Row): string[] {
  const own = addressKey(ip);
  const good: string[] = [];
  for (const word of names) {
    const address = addressKey(word) ?? FINAL_IPV4.exec(word)?.[0] ?? own;
    if (attempt(() => checkName(word))) good.push(word);
    else if (address !== own || STARTS_REMARK.test(word)) break;
  }
  return good;
}
