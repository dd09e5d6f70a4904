import { FileWriter, type Splice } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { type Line, NONE } from './column.ts';
import { differsFromFile, writeLine } from './line-text.ts';
import type { Table } from './table.ts';

/** A change to the lines that are no entries. One may also say where the appended lines go, and what follows them. */
export interface TableSplice extends Splice {
  afterAppended?: string;
}

// About what a marker, a line end and an address add to a line.
const GROWTH_PER_LINE = 4;

/**
 * Writes the file with the table's changes, and with splices that are in file order. From then on the table describes
 * the written file, and answers only about the names that it has loaded.
 */
export function writeTable(table: Table, splices: readonly TableSplice[], eol: string): Source {
  const { source, lines, text } = table;
  const growth = splices.reduce(
    (sum, splice) => sum + splice.text.length,
    text.addedBytes + GROWTH_PER_LINE * lines.count,
  );
  const file = new FileWriter(source, eol, growth + 4096);
  const { out } = file;

  const writeNewLines = (first: Line): void => {
    for (let line = first; line !== NONE; line = lines.below(line)) {
      if (lines.isRemoved(line)) continue;
      file.startLine();
      const from = out.length;
      writeLine(table, line, out);
      out.write(eol);
      lines.relocate(line, from, out.length);
    }
  };

  let applied = 0;
  const applySplicesUpTo = (offset: number): void => {
    for (; applied < splices.length && (splices[applied] as Splice).start <= offset; applied++) {
      const { start, end, text: before, afterAppended } = splices[applied] as TableSplice;
      file.cut(start, end);
      file.writeLines(before);
      if (afterAppended === undefined) continue;
      writeNewLines(table.firstAppended);
      file.writeLines(afterAppended);
    }
  };

  table.loadedLines().forEach((line) => {
    const start = lines.start(line);
    const end = lines.end(line);
    applySplicesUpTo(start);
    file.cut(start, end);
    if (!lines.isRemoved(line)) {
      const from = out.length;
      if (!lines.isChanged(line)) text.copyTo(out, start, end);
      else writeChangedLine(table, line, file);
      lines.relocate(line, from, out.length);
    }
    writeNewLines(lines.below(line));
  });
  applySplicesUpTo(source.end);
  table.source = file.finish();
  return table.source;
}

function writeChangedLine(table: Table, line: Line, { out, eol }: FileWriter): void {
  const { source, lines, text } = table;
  const end = lines.end(line);
  const hasLineEnd = source.bytes[end - 1] === source.newline;
  if (!hasLineEnd && !differsFromFile(table, line)) {
    text.copyTo(out, lines.start(line), end);
    return;
  }
  writeLine(table, line, out);
  // musl ignores a last name that no line break follows.
  if (hasLineEnd) text.copyTo(out, text.contentEnd(lines.formerParts(line).suffixAt), end);
  else out.write(eol);
}
