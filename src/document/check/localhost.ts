// Much of a system stops working without `localhost`, so a guarded update does not take it away.

import { HostsError } from '../../errors.ts';
import { firstMatch } from '../search/first-match.ts';
import { Reader } from '../search/reader.ts';
import { addressKey, familyOf } from '../syntax/address.ts';
import type { Line } from '../syntax/line.ts';
import { Pieces } from '../syntax/pieces.ts';
import { Source } from '../syntax/source.ts';

export function isLocalhost(name: string): boolean {
  return name.toLowerCase() === 'localhost';
}

export function mentionsLocalhost(text: string | Buffer): boolean {
  return typeof text === 'string' ? /localhost/i.test(text) : firstMatch(text, /localhost/i) !== undefined;
}

function isLocalhostAddress(ip: string): boolean {
  return ip === '127.0.0.1' || addressKey(ip) === '0:0:0:0:0:0:0:1';
}

/** Throws `ERR_LOCALHOST` if `localhost` resolved to 127.0.0.1 or ::1 before, and does not in the finished file. */
export function guardLocalhost(before: Source, after: Pieces): void {
  // To join them all would take as much memory again. The first may have a byte-order mark.
  const parts = after.parts.filter((part, index) => index === 0 || mentionsLocalhost(part));
  const now = winnersIn(new Source(new Pieces(parts).bytes));
  for (const [family, { ip, address, start }] of winnersIn(before)) {
    if (!isLocalhostAddress(ip) || now.get(family)?.address === address) continue;
    throw new HostsError(
      'ERR_LOCALHOST',
      `That would take localhost away from ${ip} (line ${before.lineCounter()(start)}), and many programs need it. Add --force if you mean it.`,
    );
  }
}

function winnersIn(source: Source): Map<number, Line> {
  const lines = new Reader(source).withName('localhost').filter((line) => line.enabled);
  return new Map(lines.toReversed().map((line) => [familyOf(line.address), line]));
}
