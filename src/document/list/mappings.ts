import { type Address, Column, NONE, type Row } from '../table/column.ts';
import { PairMap } from '../table/pair-map.ts';
import type { AskedEntries, Table } from '../table/table.ts';

const ENABLED = 1;
const DONE = 2;

/** What a list says about each name as a whole, which one entry does not show. */
export class ListMappings {
  private readonly table: Table;
  private readonly facts = new PairMap();
  /** For each name and family, the first address that the list enables. */
  private readonly firsts = { 4: new Column(), 6: new Column() };

  constructor(table: Table, entries: AskedEntries) {
    this.table = table;
    entries.forEach(({ enabled, names, address }) => {
      if (!enabled) return;
      const firsts = this.firstsOf(address);
      for (const name of names) {
        const id = table.nameId(name);
        this.facts.set(id, address, ENABLED);
        if (firsts.get(id) === NONE) firsts.set(id, address);
      }
    });
  }

  /** Whether any entry gives the name this address, enabled. */
  enables(name: Row, address: Address): boolean {
    return (this.facts.get(this.table.nameId(name), address) & ENABLED) !== 0;
  }

  /** Whether this is the first address of its family that the list enables for the name. */
  isFirst(name: Row, address: Address): boolean {
    return this.firstsOf(address).get(this.table.nameId(name)) === address;
  }

  /** Notes that a mapping is dealt with now. Says whether it is the first time, since a list may repeat itself. */
  take(name: Row, address: Address): boolean {
    const id = this.table.nameId(name);
    const facts = this.facts.get(id, address);
    this.facts.set(id, address, facts | DONE);
    return (facts & DONE) === 0;
  }

  private firstsOf(address: Address): Column {
    return this.firsts[this.table.addresses.family(address)];
  }
}
