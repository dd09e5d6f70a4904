// Merges a list into the file or the block.
import { lineAbove, lineWithRoom } from '../edit/joining.ts';
import type { ListEdit } from '../edit/operation.ts';
import { hasRoom, startLine } from '../edit/placement.ts';
import { Cursor } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';
import { Crowds } from './crowds.ts';
import { DOUBTFUL, Listing } from './listing.ts';
import { Packed } from './packed.ts';
import type { Run } from './run.ts';
import { isStale, mergeSteps, moves, Wanted } from './steps.ts';
import { entryAt } from './text.ts';

// So many new lines are kept as objects, before those that are finished become bytes.
const LOOSE_LINES = 256;

export function surveyed({ draft }: Run, text: Buffer): Listing {
  const listing = new Listing(text);
  listing.survey(draft, draft.source.start, draft.source.end);
  return listing;
}

export function mergeList(run: Run, listing: Listing, list: ListEdit): void {
  const { draft } = run;
  const { text } = listing;
  const wanted = new Wanted();
  for (const cursor = new Cursor(text); listing.hasDoubts && cursor.next(); ) {
    if (listing.anyHas(cursor, DOUBTFUL)) wanted.add(entryAt(cursor));
  }
  for (const key of wanted.several) {
    for (const line of draft.names.linesOf(key)) {
      if (line.enabled && draft.inScope(line) && isStale(key, line.ip, wanted, list)) line.remove(key);
    }
  }

  const placer = new Placer(run);
  const crowds = new Crowds(draft.names);
  for (const cursor = new Cursor(text); cursor.next(); ) {
    if (listing.hasDoubts && listing.anyHas(cursor, DOUBTFUL)) {
      placer.share(cursor.address);
      const entry = entryAt(cursor);
      const isMover = (name: string): boolean => moves(name, entry.ip, wanted, list);
      crowds.around(entry, isMover, () => {
        for (const step of mergeSteps(entry, wanted, list)) run.apply(step);
      });
    } else if (!placer.place(cursor, listing) && run.listsSkipped) {
      run.skip({ type: list.mode === 'append' ? 'add' : 'set', ...entryAt(cursor) }, 'duplicate');
    }
  }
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
  place(cursor: Cursor, listing: Listing): boolean {
    const { draft } = this.run;
    const { address, commentAt } = cursor;
    // An inventory has an address for each entry, and an index of those would outweigh all else.
    const joins = commentAt === -1 && !listing.isAlone(cursor);
    let line: Line | undefined;
    for (let index = 0; index < cursor.count; index++) {
      if (listing.isPresent(listing.find(cursor, index), cursor)) continue;
      const name = cursor.name(index);
      if (joins) line = lineWithRoom(draft, address, name);
      if (line && hasRoom(line, name, draft.layout)) line.push(name);
      else {
        line = this.start(cursor, name);
        this.own.set(line, joins);
        if (joins) draft.addresses.about(address).current = line;
      }
    }
    return line !== undefined;
  }

  /** An ordinary operation is about to run, and may put a name on the open line of this address. */
  share(address: string): void {
    this.own.delete(this.run.draft.addresses.about(address).current as Line);
  }

  private start(cursor: Cursor, name: string): Line {
    const { draft, canPack } = this.run;
    const line = startLine(entryAt(cursor), name, lineAbove(draft));
    line.place = draft.layout.header === undefined ? 'free' : 'own';
    if (canPack && draft.tail.length - this.settled >= LOOSE_LINES) this.pack(cursor);
    draft.tail.push(line);
    return line;
  }

  private pack({ bytes, start }: Cursor): void {
    const { draft, eol, packed } = this.run;
    const { tail, addresses } = draft;
    let text = '';
    const flush = (): void => {
      if (text === '') return;
      if (!(tail.at(-1) instanceof Packed)) tail.push(packed[packed.push(new Packed()) - 1] as Packed);
      // An inventory's lines come out as the list has them, and then need no memory of their own.
      const [made, listed] = [Buffer.from(text, 'latin1'), bytes.subarray(Math.max(0, start - text.length), start)];
      packed.at(-1)?.pieces.push(made.equals(listed) ? listed : made);
      text = '';
    };
    for (const line of tail.splice(this.settled)) {
      if (this.own.has(line) && (!this.own.get(line) || addresses.about(line.address).current !== line))
        text += line + eol;
      else {
        flush();
        tail.push(line);
      }
    }
    flush();
    this.own.clear();
    this.settled = tail.length;
  }
}
