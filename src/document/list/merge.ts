// Merges a list into the file or the block.
import { lineAbove, lineWithRoom } from '../edit/joining.ts';
import type { CheckedEntry, ListEdit } from '../edit/operation.ts';
import { hasRoom, startLine } from '../edit/placement.ts';
import { Cursor, cursorAt } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';
import { Crowds } from './crowds.ts';
import { Listing } from './listing.ts';
import { Packed } from './packed.ts';
import type { Run } from './run.ts';
import { isStale, mergeSteps, moves, Wanted } from './steps.ts';
import { entryAt } from './text.ts';
import { IN_FILE, TAKEN, UNSHARED, type Verdicts } from './verdicts.ts';

// So many new lines are kept as objects, before those that are finished become bytes.
const LOOSE_LINES = 256;
// A line that stays an object holds on to the text around its names. So one near the end that is still open waits.
const WAITING_LINES = 8;

/** `undefined` if more than `limit` names are in doubt. */
export function surveyed({ draft }: Run, text: Buffer, limit: number): Verdicts | undefined {
  const listing = new Listing(text, limit);
  listing.survey(draft, draft.source.start, draft.source.end);
  return listing.verdicts();
}

export function mergeList(run: Run, verdicts: Verdicts, list: ListEdit): void {
  const { draft } = run;
  const { text, hasDoubts } = verdicts;
  const wanted = new Wanted();
  for (const cursor = new Cursor(text); hasDoubts && verdicts.next(cursor); ) {
    if (verdicts.isInDoubt) wanted.add(lastingEntryAt(cursor));
  }
  for (const key of wanted.several) {
    for (const line of draft.names.linesOf(key)) {
      if (line.enabled && draft.inScope(line) && isStale(key, line.ip, wanted, list)) line.remove(key);
    }
  }

  const placer = new Placer(run);
  const crowds = new Crowds(draft.names);
  for (const cursor = new Cursor(text); verdicts.next(cursor); ) {
    if (verdicts.isInDoubt) {
      placer.share(cursor.address);
      const entry = lastingEntryAt(cursor);
      const isMover = (name: string): boolean => moves(name, entry.ip, wanted, list);
      crowds.around(entry, isMover, () => {
        for (const step of mergeSteps(entry, wanted, list)) run.apply(step);
      });
    } else if (!placer.place(cursor, verdicts) && run.listsSkipped) {
      run.skip({ type: list.mode === 'append' ? 'add' : 'set', ...entryAt(cursor) }, 'duplicate');
    }
  }
}

/** A string that is cut from a cursor's window keeps all of that alive, and a new cursor's is small. */
function lastingEntryAt(cursor: Cursor): CheckedEntry {
  return entryAt(cursorAt(cursor.raw()));
}

/** Puts names that are not in doubt where `add` would. Nothing will ask for them, so they go into no index. */
class Placer {
  private readonly run: Run;
  /** New lines that have only such names, and whether a later name might join each. */
  private readonly own = new Map<Line, boolean>();
  /** The lines of the tail before this one stay as they are. */
  private settled = 0;

  constructor(run: Run) {
    this.run = run;
  }

  /** Says whether the file lacked any name of the entry. */
  place(cursor: Cursor, verdicts: Verdicts): boolean {
    const { draft } = this.run;
    const { address, commentAt } = cursor;
    // An inventory has thousands of addresses, and an index of those would outweigh all else. So a line whose address
    // nothing else has is filled at once from further down the list, and is then finished.
    const fills = commentAt === -1 && verdicts.has(0, UNSHARED);
    const joins = commentAt === -1 && !fills;
    let line: Line | undefined;
    for (let index = 0; index < cursor.count; index++) {
      if (verdicts.has(index, IN_FILE | TAKEN)) continue;
      const name = cursor.name(index);
      if (joins) line = lineWithRoom(draft, address, name);
      if (line && this.push(line, name)) continue;
      const started = this.start(cursor, name);
      this.own.set(started, joins);
      if (joins) draft.addresses.about(address).current = started;
      if (fills) verdicts.offer(cursor, index, (later) => this.push(started, later));
      line = started;
    }
    return line !== undefined || fills;
  }

  /** An ordinary operation is about to run, and may put a name on the open line of this address. */
  share(address: string): void {
    this.own.delete(this.run.draft.addresses.about(address).current as Line);
  }

  private push(line: Line, name: string): boolean {
    const fits = hasRoom(line, name, this.run.draft.layout);
    if (fits) line.push(name);
    return fits;
  }

  private start(cursor: Cursor, name: string): Line {
    const { draft } = this.run;
    const line = startLine(entryAt(cursor, [name]), name, lineAbove(draft));
    line.place = draft.layout.header === undefined ? 'free' : 'own';
    if (draft.tail.length - this.settled >= LOOSE_LINES) this.pack(cursor);
    draft.tail.push(line);
    return line;
  }

  private pack({ bytes, start }: Cursor): void {
    const { draft, eol, packed } = this.run;
    const { tail, addresses } = draft;
    let text = '';
    const flush = (): void => {
      if (text === '') return;
      if (!(tail.at(-1) instanceof Packed)) tail.push(this.run.pack());
      // An inventory's lines come out as the list has them, and then need no memory of their own.
      const [made, listed] = [Buffer.from(text, 'latin1'), bytes.subarray(Math.max(0, start - text.length), start)];
      packed.at(-1)?.pieces.push(made.equals(listed) ? listed : made);
      text = '';
    };
    const isOpen = (line: Line): boolean =>
      this.own.get(line) === true && addresses.about(line.address).current === line;
    const loose = tail.splice(this.settled);
    const firstOpen = loose.findIndex((line, at) => at >= loose.length - WAITING_LINES && isOpen(line));
    const waiting = firstOpen === -1 ? [] : loose.splice(firstOpen);
    for (const line of loose) {
      if (this.own.has(line) && !isOpen(line)) text += line + eol;
      else {
        flush();
        line.copyStrings();
        tail.push(line);
      }
      this.own.delete(line);
    }
    flush();
    this.settled = tail.length;
    tail.push(...waiting);
  }
}
