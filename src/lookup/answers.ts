// The mappings of a name or an address over several files: in file order, each once, as it is first spelled.
import { resolveKeys } from '../document/query/resolve.ts';
import { nameKey } from '../document/syntax/name.ts';
import type { Row } from '../document/table/column.ts';
import type { TableFile } from './file.ts';

export interface Mapping {
  file: TableFile;
  row: Row;
}

/** `keys` are those under which the name may stand in a file. */
export function* mappingsOfName(files: readonly TableFile[], keys: readonly string[]): Generator<Mapping> {
  const seen = new Set<string>();
  for (const file of files) {
    for (const { row, first } of resolveKeys(file.table, keys)) {
      if (row === first && seen.size < seen.add(file.table.addressKeyOf(row)).size) yield { file, row };
    }
  }
}

export function* mappingsOfAddress(files: readonly TableFile[], address: string): Generator<Mapping> {
  const seen = new Set<string>();
  for (const file of files) {
    const { lines, rows } = file.table;
    for (const line of file.table.findLines(address)) {
      for (const row of lines.isEnabled(line) ? lines.rowsOf(line) : []) {
        if (seen.size < seen.add(nameKey(rows.name(row))).size) yield { file, row };
      }
    }
  }
}
