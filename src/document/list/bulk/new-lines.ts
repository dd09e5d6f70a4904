import type { Layout } from '../../blocks/layout.ts';
import { lineAbove } from '../../edit/joining.ts';
import type { CheckedEntry } from '../../edit/operation.ts';
import { hasRoom, setSuffix, startLine } from '../../edit/placement.ts';
import { familyOf } from '../../syntax/address.ts';
import type { Line } from '../../syntax/line.ts';
import type { Run } from '../run.ts';
import { Writer } from '../text.ts';

/** Lines for the insertion point, in the order of their entries. A name joins only the last line of its family. */
export class NewLines {
  private readonly layout: Layout;
  private readonly eol: string;
  private readonly above: Line | undefined;
  private readonly written: Writer;
  /** At most one for each family, oldest first. */
  private readonly open: Line[] = [];

  constructor({ draft, eol }: Run, expectedBytes: number) {
    this.layout = draft.layout;
    this.eol = eol;
    this.above = lineAbove(draft);
    this.written = new Writer(expectedBytes);
  }

  /** `suffix` is the end of the line that the names come from. */
  add(entry: CheckedEntry, suffix?: string): void {
    const { layout, open } = this;
    const joins = entry.enabled && entry.comment === undefined && suffix === undefined;
    const family = familyOf(entry.ip);
    let line = open.find(({ ip }) => familyOf(ip) === family);
    let fits = joins && line?.ip === entry.ip;
    for (const name of entry.names) {
      if (line && fits && hasRoom(line, name, layout) && (layout.joinLocalhost || !line.has('localhost'))) {
        line.push(name);
        continue;
      }
      this.close(line);
      line = startLine(entry, name, this.above);
      if (suffix) setSuffix(line, suffix);
      open.push(line);
      fits = true;
    }
    if (!joins) this.close(line);
  }

  finish(): Buffer {
    this.close(this.open.at(-1));
    return this.written.bytes();
  }

  private close(line: Line | undefined): void {
    for (let count = line ? this.open.indexOf(line) + 1 : 0; count > 0; count--) {
      this.written.write(`${this.open.shift()}${this.eol}`);
    }
  }
}
