// The first name of a line is the canonical one, which `hostname -f` prints. An edit never reorders an older line.
import type { Warning } from '../operation.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { nameKey } from '../syntax/name.ts';
import { NONE, type Row } from '../table/column.ts';
import type { Table } from '../table/table.ts';

/** A warning if the file has a full name and its short name the other way round than the `given` rows are. */
export function nameOrderWarning(table: Table, given: readonly Row[]): Warning | undefined {
  const { rows, lines } = table;
  const shortNames = given.filter((row) => !rows.isFullName(row) && rows.origin(row) !== NONE);
  if (shortNames.length === 0) return undefined;
  const byName = new Map(shortNames.map((row) => [nameKey(rows.name(row)), row]));
  for (const full of given) {
    const [, label = ''] = /^([^.]+)\../.exec(nameKey(rows.name(full))) ?? [];
    const short = byName.get(label);
    if (short === undefined) continue;
    const [first, second] = given.indexOf(full) < given.indexOf(short) ? [full, short] : [short, full];
    const line = lines.rowsOf(rows.line(short));
    const isReversed = line.includes(full)
      ? line.indexOf(second) < line.indexOf(first)
      : first === full && table.startOf(short) <= table.startOf(full);
    if (!isReversed) continue;
    const [ip, a, b] = [table.ipOf(short), fromRaw(rows.name(first)), fromRaw(rows.name(second))];
    const message = `At ${ip} the file has ${b} before ${a}, so ${a} is not the canonical name that "hostname -f" prints. To change that, remove both and add them again.`;
    return { code: 'name-order', message };
  }
  return undefined;
}
