import type { SkipReason } from '../../operation.ts';
import type { Address } from '../../table/column.ts';
import type { EditContext } from '../context.ts';
import type { Selection } from '../select.ts';

export function removeNames(
  { table, expectations }: EditContext,
  { rows, missing, outside }: Selection,
): SkipReason | undefined {
  if (rows.length === 0) return missing;
  for (const row of rows) table.lines.removeRow(row);
  for (const row of outside) expectations.expectGone(row);
  return undefined;
}

/** Removes whole lines, even those with no name. */
export function removeAddress(context: EditContext, address: Address, disabled: boolean): SkipReason | undefined {
  const { lines } = context.table;
  const found = context.table.linesAt(address).filter((line) => disabled || lines.isEnabled(line));
  const inScope = found.filter((line) => context.inScope(line));
  inScope.forEach((line) => {
    lines.remove(line);
  });
  return inScope.length > 0 ? undefined : found.length > 0 ? 'outside-block' : 'not-found';
}
