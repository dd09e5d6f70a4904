// What a batch asked to resolve, or to stop resolving. `verify.ts` checks it in the written file.
import type { Warning } from '../operation.ts';
import type { Intent } from '../query/resolve.ts';
import { Column, IntList, NONE, type Row } from '../table/column.ts';
import type { Table } from '../table/table.ts';
import { nameOrderWarning } from './name-order.ts';

const MAX_ORDER_WARNINGS = 100;

/** From the weakest to the strongest. A row keeps the strongest that it is given. */
const INTENTS = [undefined, 'gone', 'more', 'only', 'moved'] as const;

/** An expectation as plain data, which outlasts its table. The name is raw, and the address a key. */
export interface SavedExpectation {
  name: string;
  address: string;
  intent: Intent | 'gone';
}

export class Expectations {
  readonly table: Table;
  readonly nameOrder: Warning[] = [];
  private readonly marked = new IntList();
  private readonly intents = new Column();
  private readonly spellings = new Column();

  constructor(table: Table) {
    this.table = table;
  }

  /** The name should resolve to the address of this row. `asked` spells it as it was asked for. */
  expectResolves(row: Row, intent: Intent, asked = row): void {
    this.mark(row, intent);
    if (!this.table.rows.isSpelledAlike(this.spellingOf(row), asked)) this.spellings.set(row, asked);
  }

  /** These rows hold names that were given together, in this order. */
  expectOrder(rows: readonly Row[]): void {
    const warning = this.nameOrder.length < MAX_ORDER_WARNINGS && nameOrderWarning(this.table, rows);
    if (warning) this.nameOrder.push(warning);
  }

  /** The name was to lose the address of this row, which the operation could not change. */
  expectGone(row: Row): void {
    if (this.table.isEnabled(row)) this.mark(row, 'gone');
  }

  intentOf(row: Row): Intent | 'gone' | undefined {
    return INTENTS[this.intents.get(row)];
  }

  spellingOf(row: Row): Row {
    return this.spellings.get(row) || row;
  }

  /** Lets one row speak for another with the same name and address. */
  merge(row: Row, other: Row): void {
    const intent = this.intentOf(other);
    if (intent === 'gone') this.mark(row, intent);
    else if (intent) this.expectResolves(row, intent, this.spellingOf(other));
  }

  /** Calls `visit` with one row of each name that needs a check, in the order in which they were asked for. */
  eachName(visit: (name: Row) => void): void {
    this.table.eachNameOf(this.marked.view(), visit);
  }

  /** All that is expected of a name. */
  save(name: Row): SavedExpectation[] {
    const { table } = this;
    return table.rowsNamed(name).flatMap((row) => {
      const intent = this.intentOf(row);
      const address = table.addressKeyOf(row);
      return intent && table.isEnabled(row) ? { name: table.rows.name(this.spellingOf(row)), address, intent } : [];
    });
  }

  /** Takes over what was expected of an earlier version of the file. */
  restore(saved: readonly SavedExpectation[]): void {
    const { table } = this;
    const names = saved.map(({ name }) => table.askedName(name));
    for (const [index, { address, intent }] of saved.entries()) {
      const name = names[index] as Row;
      const row = table.rowsAt(name, table.addresses.add(address)).find((each) => table.isEnabled(each));
      if (row === undefined) continue;
      if (intent === 'gone') this.expectGone(row);
      else this.expectResolves(row, intent, name);
    }
  }

  private mark(row: Row, intent: Intent | 'gone'): void {
    const known = this.intents.get(row);
    if (known === NONE) this.marked.push(row);
    this.intents.set(row, Math.max(known, INTENTS.indexOf(intent)));
    this.table.willAskAbout(row);
  }
}
