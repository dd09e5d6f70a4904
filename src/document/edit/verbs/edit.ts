import { MUSL_LINE_BYTES } from '../../check/unread.ts';
import type { EntryChanges, SkipReason } from '../../operation.ts';
import { suffixFor } from '../../syntax/comment.ts';
import { toRaw } from '../../syntax/encoding.ts';
import { isValidName } from '../../syntax/name.ts';
import { type Line, NONE, type Row } from '../../table/column.ts';
import { fitsIn } from '../../table/line-text.ts';
import type { Table } from '../../table/table.ts';
import type { EditContext } from '../context.ts';
import { changeAddress, isolate, setSuffix } from '../lines.ts';
import { select } from '../select.ts';

/** Changes the address, the name or the comment of a name's entries, where they stand. */
export function editName(
  context: EditContext,
  subject: string,
  { ip, name, comment }: EntryChanges,
): SkipReason | undefined {
  const { table, expectations } = context;
  const { lines } = table;
  const { rows, missing, outside } = select(context, [subject], { disabled: true });
  if (rows.length === 0) return missing;
  const target = ip === undefined ? undefined : table.askedParts({ ip, enabled: true });
  const newName = name === undefined ? NONE : table.askedName(name);
  const spelling = newName || (isValidName(subject) ? table.askedName(subject) : NONE);
  const suffixAt = table.text.add(suffixFor(comment));
  const hasNewName = new Set(newName === NONE ? [] : table.rowsNamed(newName));
  for (const row of rows) hasNewName.delete(row);
  const linesWithNewName = new Map(Array.from(hasNewName, (row) => [table.rows.line(row), row]));

  const inFamily = (row: Row): boolean =>
    target !== undefined && table.familyOf(row) === table.addresses.family(target.address);
  // A name with addresses of both families keeps the one that the new address cannot stand in for.
  const keepsOtherFamily = rows.some(inFamily);
  const movesEnabled = rows.some((row) => table.isEnabled(row) && inFamily(row));
  // A longer name must not push its neighbours past the point where musl stops.
  const growth = (name ?? subject).length - subject.length;
  const resolving: Row[] = [];
  let [changed, moved] = [false, false];

  table.eachLineOf(rows, (shared, selected) => {
    const moves =
      target !== undefined &&
      lines.address(shared) !== target.address &&
      (!keepsOtherFamily || inFamily(selected[0] as Row));
    const recomments = comment !== undefined && toRaw(comment) !== lines.comment(shared);
    const isCrowded = growth > 0 && !fitsIn(table, shared, MUSL_LINE_BYTES - 1 - growth);
    const line = moves || recomments || isCrowded ? isolate(table, shared, selected) : shared;
    if (moves) changeAddress(table, line, target);
    const renames = newName !== NONE && !table.rows.isSpelledAlike(selected[0] as Row, newName);
    const now = renames ? rename(table, selected, newName, linesWithNewName.get(line)) : selected;
    if (comment !== undefined && (recomments || line !== shared)) setSuffix(table, line, suffixAt);
    moved ||= moves;
    changed ||= moves || recomments || renames;
    if (isMeantToResolve(line)) for (const row of now) resolving.push(row);
  });

  function isMeantToResolve(line: Line): boolean {
    return lines.isEnabled(line) && (lines.address(line) === target?.address || (newName !== NONE && !movesEnabled));
  }

  for (const row of resolving) expectations.expectResolves(row, moved ? 'moved' : 'only', spelling || row);
  for (const row of outside) if (newName !== NONE && !table.rows.isSameName(row, newName)) expectations.expectGone(row);
  return changed ? undefined : 'no-change';
}

/** Returns the rows with the new name. If the line has that `already`, the old name just goes. */
function rename(table: Table, rows: readonly Row[], name: Row, already: Row | undefined): Row[] {
  if (already !== undefined) {
    for (const row of rows) table.lines.removeRow(row);
    return [already];
  }
  return rows.map((old) => {
    const row = table.rows.copy(name);
    table.replaceRow(old, row);
    return row;
  });
}
