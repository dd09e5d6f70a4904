// The changes between two texts, for `undo` and for a batch that takes several tables.
import { Cursor } from '../syntax/cursor.ts';
import { type Source, uncheckedSource } from '../syntax/source.ts';
import { CR, LF } from '../syntax/space.ts';
import type { Writer } from '../syntax/writer.ts';
import { writeLine } from '../table/line-text.ts';
import { Table } from '../table/table.ts';
import type { Changes } from './changes.ts';
import { changesIn } from './table-changes.ts';

/** Both are raw text, in whole lines. */
export function changesBetween(oldText: Buffer, newText: Buffer): Changes {
  const [old, fresh] = withoutCommonLines(entryText(uncheckedSource(oldText)), entryText(uncheckedSource(newText)));
  const table = new Table(uncheckedSource(old));
  table.removeLinesBetween(0, old.length);
  const base = table.text.addLines(fresh);
  for (const cursor = new Cursor(fresh); cursor.next(); ) {
    if (cursor.count === 0) continue;
    const entry = table.askedEntry(cursor, base);
    const line = table.appendLine(old.length, entry);
    for (const name of entry.names) table.place(name, line);
  }
  return changesIn(table);
}

/** Writes the lines that have changed in a table, as they were and as they are. */
export function writeChangedLines(table: Table, before: Writer, after: Writer): void {
  const { lines, text } = table;
  for (const line of table.knownLines()) {
    if (!lines.isChanged(line)) continue;
    if (!lines.isNew(line)) {
      text.copyTo(before, lines.start(line), text.contentEnd(lines.start(line)));
      before.write('\n');
    }
    if (lines.isRemoved(line)) continue;
    writeLine(table, line, after);
    after.write('\n');
  }
}

/** With LF line ends, and no byte-order mark. */
function entryText({ bytes, start, crOnly }: Source): Buffer {
  const text = bytes.subarray(start);
  return crOnly ? Buffer.from(text.map((byte) => (byte === CR ? LF : byte))) : text;
}

/** Leaves out the lines that both start and end with. Most of a large file is the same in two of its versions. */
function withoutCommonLines(old: Buffer, fresh: Buffer): [Buffer, Buffer] {
  const most = Math.min(old.length, fresh.length);
  const same = commonLength(most, (from, to) => old.compare(fresh, from, to, from, to) === 0);
  const start = same === 0 ? 0 : old.lastIndexOf(LF, same - 1) + 1;
  const [oldEnd, end] = [old.length, fresh.length];
  const sameAtEnd = commonLength(
    most - start,
    (from, to) => old.compare(fresh, end - to, end - from, oldEnd - to, oldEnd - from) === 0,
  );
  const cut = oldEnd - (old.indexOf(LF, oldEnd - sameAtEnd) + 1 || oldEnd);
  return [old.subarray(start, oldEnd - cut), fresh.subarray(start, end - cut)];
}

function commonLength(most: number, agree: (from: number, to: number) => boolean): number {
  let length = 0;
  for (let size = 65_536; size >= 16; size >>= 4) {
    while (length + size <= most && agree(length, length + size)) length += size;
  }
  return length;
}
