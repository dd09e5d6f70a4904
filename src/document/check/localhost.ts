// Much of a system stops working without `localhost`, so a guarded update does not take it away.
import { HostsError } from '../../errors.ts';
import { resolveName } from '../query/resolve.ts';
import { LOOPBACK_IPV6 } from '../syntax/address.ts';
import type { Source } from '../syntax/source.ts';
import { NONE, type Row } from '../table/column.ts';
import { Table } from '../table/table.ts';

/** Whether a line that has or had `localhost` is among those that changed. */
export function changesLocalhost(table: Table): boolean {
  const { lines, rows } = table;
  const localhost = rows.add(table.text.add('localhost'), 'localhost'.length, false);
  for (let row = 1; row < localhost; row++) {
    if (rows.isSameName(row, localhost) && lines.isChanged(rows.origin(row) || rows.line(row) || NONE)) return true;
  }
  return false;
}

/** Throws `ERR_LOCALHOST` if `localhost` resolved to 127.0.0.1 or ::1 before, and does not in the written file. */
export function guardLocalhost(before: Source, after: Source): void {
  const [old, fresh] = [new Table(before), new Table(after)];
  const addresses = winnersIn(fresh).map((row) => fresh.addressKeyOf(row));
  for (const row of winnersIn(old)) {
    const address = old.addressKeyOf(row);
    if ((address !== '127.0.0.1' && address !== LOOPBACK_IPV6) || addresses.includes(address)) continue;
    throw new HostsError(
      'ERR_LOCALHOST',
      `That would take localhost away from ${old.ipOf(row)} (line ${before.lineNumber(old.startOf(row))}), and many programs need it. Add --force if you mean it.`,
    );
  }
}

function winnersIn(table: Table): Row[] {
  return resolveName(table, 'localhost').flatMap(({ row, status }) => (status === 'wins' ? row : []));
}
