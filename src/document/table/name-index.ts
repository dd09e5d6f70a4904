import { nameKey } from '../syntax/name.ts';
import { type Address, Column, NONE, type Row } from './column.ts';
import { HashTable, hashName } from './hash-table.ts';
import type { Lines } from './lines.ts';
import type { Rows } from './rows.ts';
import type { Text } from './text.ts';

/** Stands for a name in any letter case. It is the number of the first row that had the name. */
export type NameId = number & { readonly kind?: 'name' };

const END_OF_CHAIN = -1;
// A name with more rows is also indexed by address. Otherwise a list that gives it thousands would be quadratic.
const MANY_ROWS = 16;

/** Finds the rows that have a name. It takes rows in when it is asked, so an edit that asks for no name hashes none. */
export class NameIndex {
  private readonly text: Text;
  private readonly rows: Rows;
  private readonly lines: Lines;
  private readonly table = new HashTable();
  /** The rows up to this one are indexed. */
  private indexed = 0;
  private readonly ids = new Column();
  /** Each name's rows form a chain, in no order. A row that has left its line stays until the chain is next read. */
  private readonly heads = new Column();
  private readonly nexts = new Column();
  private readonly byAddress = new Map<NameId, Map<Address, Row[]>>();

  constructor(text: Text, rows: Rows, lines: Lines) {
    this.text = text;
    this.rows = rows;
    this.lines = lines;
  }

  /** Takes in the rows that are new, or only the first `most` of them. Says whether that was all. */
  update(most = Infinity): boolean {
    const { rows } = this;
    const last = Math.min(rows.count, this.indexed + most);
    while (this.indexed < last) {
      const row = ++this.indexed;
      this.ids.set(row, this.intern(row));
      if (rows.line(row) !== NONE) this.note(row);
    }
    return last === rows.count;
  }

  idOf(row: Row): NameId {
    if (this.indexed < this.rows.count) this.update();
    return this.ids.get(row);
  }

  /** The id of a raw name, or `NONE` if no row has it. */
  find(name: string): NameId {
    this.update();
    const key = nameKey(name);
    const hash = hashName(Buffer.from(name, 'latin1'), 0, name.length);
    let id = this.table.first(hash);
    while (id !== NONE && nameKey(this.rows.name(id)) !== key) id = this.table.next(hash);
    return id;
  }

  /** Records that a row has come onto a line, or that its line has another address. */
  note(row: Row): void {
    if (row > this.indexed) return;
    const id = this.ids.get(row);
    if (this.nexts.get(row) === NONE) {
      this.nexts.set(row, this.heads.get(id) || END_OF_CHAIN);
      this.heads.set(id, row);
    }
    const byAddress = this.byAddress.size === 0 ? undefined : this.byAddress.get(id);
    if (byAddress) this.file(byAddress, row);
  }

  /** The rows of a name that are on a line, in no order. */
  rowsOf(id: NameId): Row[] {
    const { heads, nexts } = this;
    let found: Row[] | undefined;
    let previous: Row = NONE;
    for (let row = heads.get(id), next = NONE; row > NONE; row = next) {
      next = nexts.get(row);
      if (this.rows.line(row) !== NONE) {
        // An array literal takes one slot, where the first `push` would reserve seventeen.
        if (found) found.push(row);
        else found = [row];
        previous = row;
        continue;
      }
      nexts.set(row, NONE);
      if (previous === NONE) heads.set(id, next);
      else nexts.set(previous, next);
    }
    return found ?? [];
  }

  /** Those of them that have this address. */
  rowsAt(id: NameId, address: Address): Row[] {
    const isThere = (row: Row): boolean => this.lines.address(this.rows.line(row)) === address;
    const known = this.byAddress.size === 0 ? undefined : this.byAddress.get(id);
    if (known) {
      const found = [...new Set(known.get(address))].filter(isThere);
      known.set(address, found);
      return [...found];
    }
    const all = this.rowsOf(id);
    if (all.length > MANY_ROWS) {
      const byAddress = new Map<Address, Row[]>();
      for (const row of all) this.file(byAddress, row);
      this.byAddress.set(id, byAddress);
    }
    return all.every(isThere) ? all : all.filter(isThere);
  }

  private file(byAddress: Map<Address, Row[]>, row: Row): void {
    const address = this.lines.address(this.rows.line(row));
    if (!byAddress.get(address)?.push(row)) byAddress.set(address, [row]);
  }

  private intern(row: Row): NameId {
    const { rows, table } = this;
    // Two versions of a list are mostly in one order, and a slot of the table is seldom in the processor's cache.
    const guess = this.ids.get(row - 1) + 1;
    if (guess < row && rows.isSameName(guess, row)) return this.ids.get(guess);
    const hash = this.text.hashName(rows.start(row), rows.length(row));
    for (let id = table.first(hash); id !== NONE; id = table.next(hash)) if (rows.isSameName(id, row)) return id;
    table.add(hash, row, rows.count - row);
    return row as number;
  }
}
