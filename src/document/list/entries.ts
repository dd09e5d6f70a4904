import type { CheckedEntry } from '../operation.ts';
import { Cursor } from '../syntax/cursor.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { Column, type Row } from '../table/column.ts';
import type { AskedEntry, Table } from '../table/table.ts';

/** The entries of a list, read into a table as rows that are on no line. One becomes an object only while it is used. */
export class ListEntries {
  private readonly table: Table;
  private count = 0;
  private readonly addresses = new Column();
  private readonly ips = new Column();
  private readonly suffixes = new Column();
  private readonly disabled = new Column();
  /** Each entry's first row, and one more for the end. The rows of an entry have consecutive numbers. */
  private readonly firstRows = new Column();

  /** The texts are checked entries, one on a line. */
  constructor(table: Table, ...texts: Buffer[]) {
    this.table = table;
    for (const text of texts) {
      const base = table.text.addLines(text);
      for (const cursor = new Cursor(text); cursor.next(); ) this.add(table.askedEntry(cursor, base));
    }
    this.firstRows.set(this.count, table.rows.count + 1);
  }

  get isEmpty(): boolean {
    return this.count === 0;
  }

  forEach(visit: (entry: AskedEntry) => void): void {
    for (let index = 0; index < this.count; index++) {
      const first = this.firstRows.get(index);
      const names = new Array<Row>(this.firstRows.get(index + 1) - first);
      for (let at = 0; at < names.length; at++) names[at] = first + at;
      const address = this.addresses.get(index);
      const ipAt = this.ips.get(index);
      const suffixAt = this.suffixes.get(index) || this.table.text.empty;
      visit({ address, ipAt, enabled: this.disabled.get(index) === 0, suffixAt, names });
    }
  }

  /** An entry as the arguments of a call. */
  toChecked({ ipAt, names, enabled, suffixAt }: AskedEntry): CheckedEntry {
    const { text, rows } = this.table;
    const comment = fromRaw(text.comment(suffixAt)) || undefined;
    return { ip: text.word(ipAt), names: names.map((name) => rows.name(name)), enabled, comment };
  }

  private add({ address, ipAt, enabled, suffixAt, names }: AskedEntry): void {
    const index = this.count++;
    this.addresses.set(index, address);
    this.ips.set(index, ipAt);
    this.firstRows.set(index, names[0] as Row);
    if (suffixAt !== this.table.text.empty) this.suffixes.set(index, suffixAt);
    if (!enabled) this.disabled.set(index, 1);
  }
}
