// The order that sorting aims for, and what it may not disturb.
import { familyOf, isLoopback } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { nameKey } from '../syntax/name.ts';

/** Lines that move together. Ranks compare as strings. */
export interface Ranked {
  rank: string;
  start: number;
  end: number;
  /** The body lines of a section. Its `start` and `end` are then those of the comment above them. */
  members?: Ranked[];
}

export const PINNED = '';
export const LOCALHOST = '0';
const NO_ENTRY = '3';

/** `localhost`, other loopback addresses, then the rest. Within each, IPv4 comes before IPv6, by value. */
export function rankOf(line: Cursor): string {
  if (!line.isEntry) return NO_ENTRY;
  if (line.enabled && isLoopback(line.address) && line.has('localhost')) return LOCALHOST;
  const [bare = ''] = line.address.split('%');
  const family = familyOf(bare);
  const parts = bare.split(family === 4 ? '.' : ':').map((part) => Number.parseInt(part, family === 4 ? 10 : 16));
  return (isLoopback(bare) ? '1' : '2') + family + String.fromCharCode(...parts);
}

/** `cursor` is on the file, and is moved. */
export function keysOf(cursor: Cursor, { start }: Ranked): { names: string[]; address: string | undefined } {
  cursor.next(start);
  // The space keeps an address apart from a name that looks like one.
  return { names: cursor.names().map(nameKey), address: cursor.isEntry ? ` ${cursor.address}` : undefined };
}

/**
 * Sorts by rank, but lines that share a name or an address keep their order: a piece takes the lowest rank of the
 * later ones that it must stay ahead of. Only a `localhost` line may pass others with its address.
 */
export function inOrder(cursor: Cursor, pieces: readonly Ranked[]): readonly Ranked[] {
  if (pieces.every(({ rank }, index) => rank >= (pieces[index - 1]?.rank ?? PINNED))) return pieces;
  let highest = PINNED;
  for (const { rank } of pieces) if (rank > highest) highest = rank;
  const lowest = new Map<string, string>();
  const ranks = new Array<string>(pieces.length);
  for (let index = pieces.length - 1; index >= 0; index--) {
    const piece = pieces[index] as Ranked;
    const held: string[] = [];
    let { rank } = piece;
    const stayAhead = (key: string): void => {
      const later = lowest.get(key);
      if (later !== undefined && later < rank) rank = later;
    };
    for (const member of piece.members ?? [piece]) {
      const { names, address } = keysOf(cursor, member);
      for (const name of names) held.push(name);
      if (address === undefined) continue;
      stayAhead(address);
      if (member.rank !== LOCALHOST) held.push(address);
    }
    held.forEach(stayAhead);
    if (rank < highest) for (const key of held) lowest.set(key, rank);
    ranks[index] = rank;
  }
  const compare = (a: string, b: string): number => (a === b ? 0 : a < b ? -1 : 1);
  return Array.from(pieces.keys())
    .sort((a, b) => compare(ranks[a] as string, ranks[b] as string))
    .map((index) => pieces[index] as Ranked);
}
