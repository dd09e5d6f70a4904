// Finds which row that went became which row that came.
import { Column, IntList, keepIf, NONE, type Row } from '../table/column.ts';
import { hashString, mixHash } from '../table/hash-table.ts';
import type { LineParts } from '../table/lines.ts';
import { PairMap } from '../table/pair-map.ts';
import type { Table } from '../table/table.ts';

/** Two rows of a name are one mapping if a step gives both the same number. Each step takes what the last one left. */
const STEPS: ((table: Table, parts: LineParts) => number)[] = [
  ({ text }, { address, enabled, suffixAt }) =>
    mixHash(hashString(text.comment(suffixAt)), 2 * address + Number(enabled)) || 1,
  (_, { address, enabled }) => 2 * address + Number(enabled),
  (_, { address }) => address,
  ({ addresses }, { address, enabled }) => addresses.family(address) + Number(enabled),
  (_, { enabled }) => 1 + Number(enabled),
];

/** Calls `visit` with each pair, and returns the rows that are left. Among equals, rows pair in file order. */
export function pairRows(
  table: Table,
  gone: Int32Array,
  come: Int32Array,
  visit: (old: Row, row: Row) => void,
): { removed: Int32Array; added: Int32Array } {
  const { lines, rows } = table;
  const isPaired = new Column();
  let [removed, added] = [gone, come];
  for (const step of STEPS) {
    if (removed.length === 0 || added.length === 0) break;
    // The old rows wait in a chain for each name and number.
    const [firsts, nexts] = [new PairMap(), new Column()];
    for (let index = removed.length - 1; index >= 0; index--) {
      const old = removed[index] as Row;
      const number = step(table, lines.formerParts(rows.origin(old)));
      const next = firsts.get(table.nameId(old), number);
      if (next !== NONE) nexts.set(old, next);
      firsts.set(table.nameId(old), number, old);
    }
    const unpaired = new IntList();
    added.forEach((row) => {
      const number = step(table, lines.parts(rows.line(row)));
      const old = firsts.get(table.nameId(row), number);
      if (old === NONE) unpaired.push(row);
      else {
        firsts.set(table.nameId(row), number, nexts.get(old));
        isPaired.set(old, 1);
        visit(old, row);
      }
    });
    if (unpaired.length < added.length) removed = keepIf(removed, (old) => isPaired.get(old) === NONE);
    added = unpaired.view();
  }
  return { removed, added };
}
