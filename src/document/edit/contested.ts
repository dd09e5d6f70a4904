// Which names may raise a doubt once they are enabled. `Wishes` must see every line of those, and need see no other.
import { AddressTable } from '../search/address-table.ts';
import { HashTable } from '../search/hash-table.ts';
import { BYTES_A_NAME, Rows } from '../search/rows.ts';
import { type Cursor, cursorAt } from '../syntax/cursor.ts';
import type { Draft } from './draft.ts';
import { isMarkable } from './marks.ts';
import type { Flip } from './operation.ts';
import { TWINS } from './wishes.ts';

/** Gives the test of whether a plain entry has such a name. Two names with one hash are both taken for contested. */
export function findContested(
  draft: Draft,
  { type, disableOthers }: Flip,
  isSelected: (cursor: Cursor) => boolean,
): (cursor: Cursor) => boolean {
  const { source, loaded } = draft;
  const contested = new Set<number>();
  const table = new HashTable(source.end / BYTES_A_NAME);
  /** Of each name's first line, what its other lines must share: the address, and for a toggle the state. None shares 0. */
  const firsts = new Rows(1, source.end);
  const addresses = new AddressTable();
  const twins = new Map(Object.entries(TWINS).map(([ipv4, ipv6]) => [ipv6, addresses.add(cursorAt(ipv4))]));

  for (const cursor = source.cursor(); cursor.next(); ) {
    const { start, enabled, address, count, hashes } = cursor;
    const isOdd = !isMarkable(source, cursor) || cursor.hasCapitals || (loaded.size > 0 && loaded.has(start));
    const selected = isSelected(cursor);
    if (!isOdd && !selected && !enabled && !draft.marks?.has(start)) continue;
    const mayGoOff = !selected && (disableOthers !== undefined || type === 'toggle');
    const number = 1 + ((cursor.family === 6 ? twins.get(address) : undefined) ?? addresses.add(cursor));
    const trait = mayGoOff ? 0 : type === 'toggle' && enabled ? -number : number;
    for (let index = 0; index < count; index++) {
      const hash = hashes[index] as number;
      const first = table.first(hash);
      if (isOdd || (first !== -1 && (trait === 0 || firsts.get(first, 0) !== trait))) contested.add(hash);
      else if (first === -1) {
        table.add(hash);
        firsts.set(firsts.add(), 0, trait);
      }
    }
  }

  return ({ count, hashes }) => {
    for (let index = 0; index < count && contested.size > 0; index++) {
      if (contested.has(hashes[index] as number)) return true;
    }
    return false;
  };
}
