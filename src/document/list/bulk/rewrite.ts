// Changes lines in the bytes of the file, where a draft would hold an object for each.
import type { Region } from '../../blocks/outline.ts';
import type { Draft } from '../../edit/draft.ts';
import { insertionPoint } from '../../edit/placement.ts';
import { spliceFor } from '../../edit/render.ts';
import type { Cursor } from '../../syntax/cursor.ts';
import { lineEndOf, parseLine } from '../../syntax/grammar.ts';
import { Line } from '../../syntax/line.ts';
import { Source } from '../../syntax/source.ts';
import type { Run } from '../run.ts';
import { Writer } from '../text.ts';

/** Stands in a draft for what a line has become. */
class Rewritten extends Line {
  private readonly text: string;

  constructor({ start, end, place }: Line, text: string) {
    super('', '');
    Object.assign(this, { start, end, place, eol: lineEndOf(text), gone: text === '' });
    this.text = text.slice(0, text.length - this.eol.length);
  }

  override toString(): string {
    return this.text;
  }
}

/**
 * The first change and the first removal in each block are left to a draft on the rewritten file. That then closes a
 * block, drops an empty one and warns of another tool's, as it does after any edit.
 */
export class Rewrite {
  private readonly run: Run;
  private readonly written: Writer;
  private readonly insertion: number;
  /** The source is in `written` up to here. */
  private copied = 0;
  private readonly deferred: { start: number; text: string }[] = [];
  /** The block of the last change, and whether a change and a removal in it have been deferred. */
  private last: { region: Region | undefined; removal: boolean } | undefined;

  constructor(run: Run) {
    const { source, outline, layout } = run.draft;
    this.run = run;
    this.written = new Writer(2 * source.end);
    this.insertion = insertionPoint(source, outline, layout);
  }

  /** What the cursor's line is after `change`. */
  textAfter(cursor: Cursor, change: (line: Line) => void): string {
    const { draft, eol } = this.run;
    const line = parseLine(cursor.raw()) as Line;
    line.start = cursor.start;
    line.end = cursor.end;
    change(line);
    return spliceFor(draft.source, line, eol)?.text ?? cursor.raw();
  }

  /**
   * Puts `head` in place of the cursor's line up to `from`. Lines must come in file order. Says whether that is left to
   * the draft, which `defers` asks for.
   */
  put({ bytes, start, end }: Cursor, head: string, from: number, defers = false): boolean {
    const { written, run } = this;
    const region = run.draft.outline.at(start);
    const removal = head === '' && from === end;
    const isFirst = !this.last || this.last.region !== region || (removal && !this.last.removal);
    if (isFirst) this.last = { region, removal };
    // New lines go below the last entry, so that must still be there.
    if (isFirst || defers || end === this.insertion) {
      const text = head + bytes.toString('latin1', from, end);
      this.deferred.push({ start: written.length + start - this.copied, text });
      return true;
    }
    written.copy(bytes, this.copied, start);
    if (head !== '') written.write(head);
    this.copied = from;
    return false;
  }

  /** Carries the run over to the rewritten file. */
  finish(): void {
    const { written, run } = this;
    const { bytes, end } = run.draft.source;
    if (this.copied > 0) {
      written.copy(bytes, this.copied, end);
      run.restart(new Source(written.bytes()));
    }
    run.draft.names.isNarrowed = true;
    for (const { start, text } of this.deferred) replaceLine(run.draft, start, text);
  }
}

function replaceLine(draft: Draft, start: number, text: string): void {
  draft.loaded.set(start, new Rewritten(draft.lineAt(start) as Line, text));
}
