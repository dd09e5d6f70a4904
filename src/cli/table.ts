import { harmless, hasColour, paint, print, type Style } from './output.ts';

// One very long cell must not push a million other rows to the right.
const WIDEST_COLUMN = 60;
const ROWS_PER_WRITE = 4096;

type Row = readonly string[];

/** Aligned columns. A column with no text in any row is left out. */
export class Table {
  private readonly headings: Row;
  private readonly widths: number[];

  constructor(headings: Row) {
    this.headings = headings;
    this.widths = headings.map(() => 0);
  }

  get isEmpty(): boolean {
    return this.widths.every((width) => width === 0);
  }

  /** Every row must be measured before any is formatted. */
  measure(row: Row): void {
    const { widths, headings } = this;
    for (let index = 0; index < widths.length; index++) {
      const length = row[index]?.length ?? 0;
      if (length <= (widths[index] as number)) continue;
      widths[index] = Math.min(WIDEST_COLUMN, Math.max(length, headings[index]?.length ?? 0));
    }
  }

  head(): string {
    return `${paint('bold', this.format(this.headings))}\n`;
  }

  body(rows: readonly Row[], styleOf: (row: number) => Style | undefined): string {
    const lines = rows.map((row) => this.format(row));
    return `${(hasColour() ? lines.map((line, at) => paint(styleOf(at), line)) : lines).join('\n')}\n`;
  }

  private format(row: Row): string {
    const { widths } = this;
    let line = '';
    let padding = 0;
    for (let index = 0; index < widths.length; index++) {
      const width = widths[index] as number;
      const cell = row[index] ?? '';
      if (width === 0) continue;
      if (cell !== '') {
        line += ' '.repeat(padding) + harmless(cell);
        padding = 0;
      }
      padding += Math.max(0, width - cell.length) + 2;
    }
    return line;
  }
}

export function printTable(
  headings: Row,
  rows: readonly Row[],
  styleOf: (row: number) => Style | undefined = () => undefined,
): void {
  const table = new Table(headings);
  for (const row of rows) table.measure(row);
  if (table.isEmpty) return;
  print(table.head());
  for (let from = 0; from < rows.length; from += ROWS_PER_WRITE) {
    print(table.body(rows.slice(from, from + ROWS_PER_WRITE), (at) => styleOf(from + at)));
  }
}
