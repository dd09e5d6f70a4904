import { hasClosingLine } from '../../blocks/outline.ts';
import type { SkipReason } from '../../operation.ts';
import { Writer } from '../../syntax/writer.ts';
import { Column, type Line, NONE, type Row } from '../../table/column.ts';
import { differsFromFile, writeLine } from '../../table/line-text.ts';
import type { AskedEntries } from '../../table/table.ts';
import type { EditContext } from '../context.ts';
import { hasRoom } from '../lines.ts';
import type { AddRules } from '../placement.ts';
import { notesText } from '../render.ts';

const [ALONE, ALSO_OUTSIDE] = [1, 2];

/** Makes the block hold these entries and nothing else, each on lines of its own unless `joiner` finds it another. */
export function replaceBlock(
  context: EditContext,
  entries: AskedEntries,
  notes: readonly string[],
  joiner?: AddRules['joiner'],
): void {
  const { table, expectations } = context;
  table.removeLinesBetween(...context.ownBody);
  context.notes = notes;

  const known = new Column();
  /** Asked before the block has the name. It gets what it is given, so only a line outside can spoil that. */
  const isAlsoOutside = (name: Row): boolean => {
    const id = table.nameId(name);
    if (known.get(id) === NONE)
      known.set(id, table.rowsNamed(name).some((row) => table.isEnabled(row)) ? ALSO_OUTSIDE : ALONE);
    return known.get(id) === ALSO_OUTSIDE;
  };

  entries.forEach((entry) => {
    const mayJoin = entry.enabled && entry.suffixAt === table.text.empty;
    let last: Line = NONE;
    for (const name of entry.names) {
      const needsCheck = entry.enabled && (isAlsoOutside(name) || table.addresses.hasZone(entry.address));
      let line = (mayJoin ? joiner?.(name, entry)?.lineWithRoom(entry.address, name) : NONE) ?? NONE;
      if (line === NONE) {
        if (last === NONE || !hasRoom(context, last, name)) last = table.appendLine(context.insertionPoint, entry);
        line = last;
      }
      table.place(name, line);
      if (needsCheck) expectations.expectResolves(name, 'only');
    }
  });
}

/** Runs a replacement, and says so if the block then holds what it held before. */
export function skipIfSame(context: EditContext, replace: () => void): SkipReason | undefined {
  const before = context.notes ? newBody(context) : bodyInFile(context);
  replace();
  return before?.equals(newBody(context)) ? 'no-change' : undefined;
}

/** The notes and the new lines. It is empty for a block that goes. */
function newBody({ table, notes = [], eol }: EditContext): Buffer {
  const { lines } = table;
  const body = new Writer();
  for (let line = table.firstAppended; line !== NONE; line = lines.below(line)) {
    if (lines.isRemoved(line)) continue;
    if (body.length === 0) body.write(notesText(notes, eol));
    writeLine(table, line, body);
    body.write(eol);
  }
  return body.bytes();
}

/** `undefined` if any replacement would change the block: it is open, has no entry, or has been edited. */
function bodyInFile(context: EditContext): Buffer | undefined {
  const { source, table, outline } = context;
  const [from, to] = context.ownBody;
  const isEdited = (line: Line): boolean =>
    table.lines.isNew(line) ? !table.lines.isRemoved(line) : differsFromFile(table, line);
  if (table.knownLines(from, to).some(isEdited) || (outline.own && (from === to || !hasClosingLine(outline.own))))
    return undefined;
  return source.bytes.subarray(from, to);
}
