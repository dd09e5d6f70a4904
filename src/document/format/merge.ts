// Takes out each mapping that an earlier line of its group has. The first stays, so no answer of a resolver changes.
import { type FormatScope, type LineKind, UNTOUCHED } from '../blocks/format-scope.ts';
import { eolFor } from '../blocks/layout.ts';
import { Precedents } from '../query/precedents.ts';
import { withComment } from '../syntax/comment.ts';
import type { Splice } from '../syntax/file-writer.ts';
import type { Source } from '../syntax/source.ts';
import { commentText, trimSpace } from '../syntax/space.ts';
import { type Line, NONE, type Row } from '../table/column.ts';
import { Table } from '../table/table.ts';
import { writeTable } from '../table/write-table.ts';
import { COMMENT_ROOM } from './align.ts';

/** Body lines with nothing between them. */
interface Run {
  start: number;
  /** Where the comment lines directly above it start. */
  heading: number;
  blankAbove: number | undefined;
  /** Where its last line starts that stays. */
  lastKept: number | undefined;
  /** The earlier line that its first duplicate was merged into. */
  target: Line;
}

export function merge(scope: FormatScope): Source {
  return new Merger(scope).merge();
}

class Merger {
  private readonly scope: FormatScope;
  private readonly table: Table;
  private readonly precedents: Precedents;
  /** The headings and blank lines that go. */
  private readonly splices: Splice[] = [];
  private changed = false;

  constructor(scope: FormatScope) {
    this.scope = scope;
    this.table = new Table(scope.source);
    this.precedents = new Precedents(this.table, scope);
  }

  merge(): Source {
    const { scope, table } = this;
    const { source } = scope;
    const entries = table.linesBetween(source.start, source.end);
    let run: Run | undefined;
    let heading: number | undefined;
    let blankAbove: number | undefined;
    for (let index = 0, cursor = source.cursor(); cursor.next(); ) {
      const { start } = cursor;
      const line: Line = cursor.isEntry ? (entries[index++] as Line) : NONE;
      const kind = scope.kindOf(cursor);
      if (kind === 'body') {
        run ??= { start, heading: heading ?? start, blankAbove, lastKept: undefined, target: NONE };
        if (scope.groupOf(cursor) !== UNTOUCHED) this.mergeLine(line, run);
        if (!table.lines.isRemoved(line)) run.lastKept = start;
      } else {
        if (run) this.endRun(run, kind);
        run = undefined;
      }
      heading = kind === 'comment' ? (heading ?? start) : undefined;
      if (kind !== 'comment') blankAbove = kind === 'blank' ? start : undefined;
    }
    if (run) this.endRun(run, 'blank');
    return this.changed ? writeTable(table, this.splices, eolFor(source, scope.layout)) : source;
  }

  private mergeLine(line: Line, run: Run): void {
    const { table, precedents } = this;
    const { lines, rows } = table;
    const all = lines.rowsOf(line);
    if (!all.some((row) => this.isDuplicate(row))) return;
    this.changed = true;
    const duplicates = all.filter((row) => this.isDuplicate(row));
    const rest = all.filter((row) => !this.isDuplicate(row));
    const target =
      duplicates.map((row) => rows.line(precedents.duplicatedBy(row))).find((other) => other !== line) ?? NONE;
    const comment = lines.comment(line);
    if (rest.length === 0 && comment !== '' && !this.addComment(target, comment)) table.setEnabled(line, false);
    else for (const row of duplicates) lines.removeRow(row);
    if (target === NONE) return;

    if (
      rest.length > 0 &&
      comment === '' &&
      lines.start(target) >= run.start &&
      trimSpace(lines.suffix(target)) === ''
    ) {
      // A name must not pass another of its lines on the way up.
      if (lines.start(target) !== run.lastKept && rest.some((row) => this.hasEarlierLine(row))) return;
      for (const row of rest) table.place(row, target);
    }
    run.target ||= target;
  }

  private isDuplicate(row: Row): boolean {
    const { precedents } = this;
    const earlier = precedents.duplicatedBy(row);
    return earlier !== NONE && precedents.groupOf(earlier) === precedents.groupOf(row);
  }

  /** Whether an enabled line above has the name, in either family. */
  private hasEarlierLine(row: Row): boolean {
    const { table } = this;
    return (
      this.precedents.winnerOf(row) !== row || table.rowsNamed(row).find((other) => table.isEnabled(other)) !== row
    );
  }

  /** When a whole run goes, the comment above it follows its entries, and its paragraph leaves no gap. */
  private endRun({ start, heading, blankAbove, lastKept, target }: Run, next: LineKind): void {
    if (lastKept !== undefined || target === NONE) return;
    const { source } = this.scope;
    const text = source.raw(heading, start);
    const above = this.table.lines.start(target) - text.length;
    const targetHasIt =
      above >= source.start && source.raw(above, above + text.length) === text && source.lineStart(above) === above;
    if (!targetHasIt) {
      const comments = text.split(String.fromCharCode(source.newline)).map(commentText);
      if (!this.addComment(target, comments.filter(Boolean).join(' '))) return;
    }
    this.splices.push({ start: (next === 'blank' ? blankAbove : undefined) ?? heading, end: start, text: '' });
  }

  /** Adds to a line's inline comment, if there is room. */
  private addComment(line: Line, comment: string): boolean {
    const { lines, text } = this.table;
    const suffix = withComment(lines.suffix(line), comment);
    if (trimSpace(suffix).length >= COMMENT_ROOM) return false;
    if (suffix !== lines.suffix(line)) lines.setSuffix(line, text.add(suffix));
    return true;
  }
}
