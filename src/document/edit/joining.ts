import { isLocalhost } from '../syntax/name.ts';
import { isSpace } from '../syntax/space.ts';
import { type Address, Column, type Line, NONE, type Row } from '../table/column.ts';
import type { EditContext } from './context.ts';
import { hasRoom } from './lines.ts';

/** Finds the line that a new name joins. A line that was passed over is not tried again. */
export class Joiner {
  private readonly context: EditContext;
  private readonly joinsOldLines: boolean;
  /** For each address: the line that took the last name, and how far the file and the address log have been tried. */
  private readonly current = new Column();
  private readonly offsets = new Column();
  private readonly records = new Column();

  /** Without `joinsOldLines`, a name joins only lines that are new at the insertion point. */
  constructor(context: EditContext, joinsOldLines: boolean) {
    this.context = context;
    this.joinsOldLines = joinsOldLines;
  }

  /** The first line with this address that can take the name, or `NONE`. `place` is where the name would stay. */
  lineWithRoom(address: Address, name: Row, place: Line = NONE): Line {
    // A name does not leave its block only to fill a new line.
    if (!this.joinsOldLines && place !== NONE && !this.context.takesNewNames(place)) return NONE;
    let line: Line = this.current.get(address) || this.nextCandidate(address);
    while (line !== NONE && !this.canTake(line, address, name)) line = this.nextCandidate(address);
    this.current.set(address, line);
    return line;
  }

  /** Whether a new name on this line would resolve everywhere, and mean nothing else by being there. */
  private canTake(line: Line, address: Address, name: Row): boolean {
    const { context } = this;
    const { source, layout } = context;
    const { lines, rows } = context.table;
    if (lines.address(line) !== address || lines.isRemoved(line) || !lines.isEnabled(line)) return false;
    if (!(this.joinsOldLines ? context.takesNewNames(line) : lines.isAppended(line))) return false;
    if (lines.suffix(line).includes('#') || !hasRoom(context, line, name)) return false;
    // musl skips an indented line.
    if (lines.keepsIndent(line) && isSpace(source.bytes[lines.start(line)] as number)) return false;
    if (!lines.isNew(line) && source.followsByteOrderMark(lines.start(line))) return false;
    return layout.joinLocalhost || !lines.rowsOf(line).some((row) => isLocalhost(rows.name(row)));
  }

  private nextCandidate(address: Address): Line {
    const old = this.joinsOldLines ? this.nextInFile(address) : NONE;
    if (old !== NONE) return old;
    const { addressLog } = this.context.table;
    const record = addressLog.after(address, this.records.get(address));
    if (record !== NONE) this.records.set(address, record);
    return addressLog.line(record);
  }

  private nextInFile(address: Address): Line {
    const { context } = this;
    const { source, table, layout, outline } = context;
    const from = layout.header === undefined ? source.start : (outline.own?.bodyStart ?? 0);
    const to = layout.header === undefined ? source.end : (outline.own?.bodyEnd ?? 0);
    for (;;) {
      const line = table.nextWithAddress(address, Math.max(from, this.offsets.get(address)), to);
      // A closed block is passed in one step, since it may be a blocklist with this very address.
      const block = line === NONE ? undefined : context.otherBlockOf(line);
      this.offsets.set(address, line === NONE ? to : (block?.end ?? table.lines.end(line)));
      if (!block) return line;
    }
  }
}
