// Changes exactly one line, whatever other lines have its names.
import type { OneLine, SkipReason } from '../../operation.ts';
import { changedSince, findSeen } from '../../query/seen.ts';
import { checkComment, suffixFor } from '../../syntax/comment.ts';
import { fromRaw } from '../../syntax/encoding.ts';
import { type Line, NONE } from '../../table/column.ts';
import { lineText, lineWidth } from '../../table/line-text.ts';
import type { EditContext } from '../context.ts';
import { addLineBelow, changeAddress, hasRoom, setSuffix } from '../lines.ts';

export function editLine(context: EditContext, { seen, changes }: OneLine): SkipReason | undefined {
  const { table, expectations } = context;
  const { lines, rows } = table;
  const start = findSeen(context.source, context.outline, seen);
  const line = start === undefined ? NONE : table.lineAt(start);
  if (line === NONE || lines.isRemoved(line)) throw changedSince(seen);
  if (changes === 'remove') {
    lines.remove(line);
    return undefined;
  }

  const before = lineText(table, line);
  const { ip = lines.ip(line), names, comment, enabled = lines.isEnabled(line) } = changes;
  if (ip !== lines.ip(line)) changeAddress(table, line, table.askedParts({ ip, enabled }));
  const oldNames = lines.rowsOf(line).map((row) => rows.name(row));
  const overflow = names && names.join(' ') !== oldNames.join(' ') ? setNames(context, line, names, enabled) : [];
  const oldComment = fromRaw(lines.comment(line));
  if (comment !== undefined && comment !== oldComment) setSuffix(table, line, table.text.add(suffixFor(comment)));
  if (lineWidth(table, line) > before.length && lines.comment(line) !== '') {
    checkComment('comment', comment ?? oldComment, lineWidth(table, line) - lines.suffix(line).length);
  }
  const invalidName = lines.rowsOf(line).find((row) => !rows.isValid(row));
  // With an invalid name, the line would become a plain comment that nothing could enable again.
  if (!enabled && invalidName !== undefined) expectations.expectGone(invalidName);
  else if (enabled !== lines.isEnabled(line)) table.setEnabled(line, enabled);

  for (const each of enabled ? [line, ...overflow] : []) {
    for (const row of lines.rowsOf(each)) expectations.expectResolves(row, 'only');
  }
  return lineText(table, line) === before && overflow.length === 0 ? 'no-change' : undefined;
}

/** Returns the new lines below it, for the names that do not fit. It takes at least as many as it had. */
function setNames(context: EditContext, line: Line, names: readonly string[], enabled: boolean): Line[] {
  const { table } = context;
  const { lines } = table;
  const had = Math.max(lines.size(line), 1);
  const parts = { ...lines.parts(line), enabled, suffixAt: table.text.empty };
  const overflow: Line[] = [];
  lines.remove(line);
  for (const name of names) {
    const row = table.askedName(name);
    const last = overflow.at(-1) ?? line;
    if (lines.size(line) >= had && !hasRoom(context, last, row)) overflow.push(addLineBelow(table, last, parts));
    table.place(row, overflow.at(-1) ?? line);
  }
  return overflow;
}
