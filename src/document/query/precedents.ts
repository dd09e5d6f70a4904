import type { FormatScope } from '../blocks/format-scope.ts';
import type { Cursor } from '../syntax/cursor.ts';
import { Column, type Line, NONE, type Row } from '../table/column.ts';
import type { Table } from '../table/table.ts';
import { resolve } from './resolve.ts';

/** How each enabled name of a file stands to the lines above it. `check` reports this, and `fmt` acts on it. */
export class Precedents {
  private readonly table: Table;
  private readonly scope: FormatScope;
  private readonly cursor: Cursor;
  private readonly winners = new Column();
  private readonly duplicated = new Column();
  private readonly groups = new Column();

  constructor(table: Table, scope: FormatScope) {
    this.table = table;
    this.scope = scope;
    this.cursor = table.source.cursor();
  }

  /** The row that wins in this row's family, which may be itself. */
  winnerOf(row: Row): Row {
    if (this.winners.get(row) === NONE) this.resolveName(row);
    return this.winners.get(row);
  }

  /** The first row that gives the name the same address: in the same group if there is one there. Else `NONE`. */
  duplicatedBy(row: Row): Row {
    return this.winnerOf(row) === row ? NONE : this.duplicated.get(row);
  }

  /** The `groupOf` of the line that the file has a row on. */
  groupOf(row: Row): number {
    const line: Line = this.table.rows.origin(row);
    if (this.groups.get(line) === NONE) {
      this.cursor.next(this.table.lines.start(line));
      this.groups.set(line, this.scope.groupOf(this.cursor));
    }
    return this.groups.get(line);
  }

  private resolveName(name: Row): void {
    let firstInGroup: Map<string, Row> | undefined;
    for (const { row, winner, first } of resolve(this.table, name)) {
      this.winners.set(row, winner);
      if (first === NONE || first === row) continue;
      this.duplicated.set(row, first);
      if (this.groupOf(row) === this.groupOf(first)) continue;
      const key = `${first} ${this.groupOf(row)}`;
      firstInGroup ??= new Map();
      if (firstInGroup.has(key)) this.duplicated.set(row, firstInGroup.get(key) as Row);
      else firstInGroup.set(key, row);
    }
  }
}
