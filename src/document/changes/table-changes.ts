// Reads the changes from the rows that were touched.
import { fromRaw } from '../syntax/encoding.ts';
import { IntList, NONE, type Row } from '../table/column.ts';
import type { LineParts } from '../table/lines.ts';
import type { Table } from '../table/table.ts';
import { type Change, type Changes, type ChangeType, MAX_LISTED, noChanges } from './changes.ts';
import { pairRows } from './pairing.ts';

const ORDER: Record<ChangeType, number> = { commented: 0, enabled: 1, disabled: 1, moved: 2, removed: 3, added: 4 };

/** How the table's mappings differ from those of its file. */
export function changesIn(table: Table): Changes {
  const { lines, rows } = table;
  const changes = noChanges();
  const report = (type: ChangeType, row: Row, parts: LineParts, former = parts): void => {
    if (changes.counts[type]++ < MAX_LISTED) changes.first.push(describe(table, type, row, parts, former));
  };
  /** Says whether the two are one mapping. One that has another address and another state is not. */
  const compare = (old: Row, row: Row): boolean => {
    const former = lines.formerParts(rows.origin(old));
    const parts = lines.parts(rows.line(row));
    const hasMoved = parts.address !== former.address;
    if (parts.enabled !== former.enabled) {
      if (hasMoved) return false;
      report(parts.enabled ? 'enabled' : 'disabled', row, parts);
    } else if (hasMoved) report('moved', row, parts, former);
    else if (
      parts.suffixAt !== former.suffixAt &&
      table.text.comment(parts.suffixAt) !== table.text.comment(former.suffixAt)
    ) {
      report('commented', row, parts, former);
    }
    return true;
  };

  const [gone, come] = [new IntList(), new IntList()];
  table.knownLines().forEach((line) => {
    if (!lines.isChanged(line)) return;
    for (let row = lines.formerFirstRow(line); row !== NONE && rows.origin(row) === line; row++) {
      if (rows.line(row) === NONE) gone.push(row);
    }
    for (let row = lines.firstRow(line); row !== NONE; row = rows.next(row)) {
      if (rows.origin(row) !== NONE && compare(row, row)) continue;
      if (rows.origin(row) !== NONE) gone.push(row);
      come.push(row);
    }
  });
  const { removed, added } = pairRows(table, gone.view(), come.view(), compare);
  for (const row of removed.subarray(0, MAX_LISTED)) report('removed', row, lines.formerParts(rows.origin(row)));
  for (const row of added.subarray(0, MAX_LISTED)) report('added', row, lines.parts(rows.line(row)));
  Object.assign(changes.counts, { removed: removed.length, added: added.length });
  changes.first.sort((a, b) => ORDER[a.type] - ORDER[b.type]);
  return changes;
}

function describe({ text, rows }: Table, type: ChangeType, row: Row, parts: LineParts, former: LineParts): Change {
  const change: Change = { type, name: fromRaw(rows.name(row)), ip: text.word(parts.ipAt), enabled: parts.enabled };
  const comment = text.comment(parts.suffixAt);
  if (comment !== '') change.comment = fromRaw(comment);
  if (type === 'moved') change.from = text.word(former.ipAt);
  if (type === 'commented') change.from = fromRaw(text.comment(former.suffixAt));
  return change;
}
