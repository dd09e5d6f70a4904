// Which blocks go off for a block that is enabled alone, where too many names are contested to load their lines.
import type { Region } from '../blocks/outline.ts';
import { keeperOf } from '../blocks/ownership.ts';
import { AddressTable } from '../search/address-table.ts';
import { NameTable } from '../search/name-table.ts';
import { Rows } from '../search/rows.ts';
import type { Cursor } from '../syntax/cursor.ts';
import type { Draft } from './draft.ts';

/** People's other blocks that give a name of the own block an address that it does not have there. */
export function rivalBlocks({ source, outline, isSynced }: Draft, own: Region): Set<Region> {
  const names = new NameTable(source.bytes);
  const addresses = new AddressTable();
  /** Each name's first address in each family, plus one. Most have no other. */
  const firsts = new Rows(2, source.end);
  const others = new Set<string>();
  const columnOf = ({ family }: Cursor): number => (family === 4 ? 0 : 1);
  for (const cursor = source.cursor(own.bodyStart, own.bodyEnd); cursor.next(); ) {
    for (let index = 0; index < cursor.count; index++) {
      const [name, address] = [names.add(cursor, index), 1 + addresses.add(cursor)];
      if (name === firsts.length) firsts.add();
      const first = firsts.get(name, columnOf(cursor));
      if (first === 0) firsts.set(name, columnOf(cursor), address);
      else if (first !== address) others.add(`${name} ${address}`);
    }
  }

  const rivals = new Set<Region>();
  for (const cursor = source.cursor(); cursor.next(); ) {
    const block = cursor.enabled && cursor.count > 0 ? outline.at(cursor.start) : undefined;
    if (!block || block === own || rivals.has(block)) continue;
    for (let index = 0; index < cursor.count; index++) {
      const name = names.find(cursor, index);
      if (name === -1) continue;
      const address = 1 + addresses.find(cursor);
      if (address === 0 || (firsts.get(name, columnOf(cursor)) !== address && !others.has(`${name} ${address}`)))
        rivals.add(block);
    }
  }
  for (const table of [names, addresses, firsts]) table.release();
  return new Set([...rivals].filter((block) => keeperOf(block, isSynced) === 'person'));
}
