import { domainToUnicode } from 'node:url';
import type { Cursor } from '../syntax/cursor.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { LineSearch, literal } from '../syntax/search.ts';
import type { Source } from '../syntax/source.ts';
import { namesAt } from './entries.ts';
import { HEADING_REACH } from './headings.ts';

/** Something that is shown with a line, but is no part of it. */
export interface Label {
  /** The start of the first line from here on that may have it, or `Infinity`. */
  next(from: number): number;
  isOn(line: Cursor): boolean;
}

const NOT_ASCII = /[^\0-\x7f]/;

/** One word of a search, in lower case. It finds its lines from top to bottom, without parsing the others. */
export class Word {
  private readonly source: Source;
  private readonly text: string;
  private readonly labels: readonly Label[];
  private readonly isAscii: boolean;
  private readonly search: LineSearch;
  private readonly cursor: Cursor;
  /** The last line that the search led to. */
  private found = -1;

  constructor(source: Source, text: string, labels: readonly Label[] = []) {
    this.source = source;
    this.text = text;
    this.labels = labels;
    this.isAscii = !NOT_ASCII.test(text);
    // Other letters have several encodings, and cases that bytes do not show.
    this.search = new LineSearch(source, this.isAscii ? literal(text) : '[\\x80-\\xff]|xn--');
    this.cursor = source.cursor();
  }

  /** The start of the first line from here on that may have the word, or `Infinity`. */
  next(from: number, to: number): number {
    while (this.found < from) this.found = this.find(from, to);
    return this.labels.reduce((first, label) => Math.min(first, label.next(from)), this.found);
  }

  isOn(line: Cursor): boolean {
    const holds = (field: string): boolean => field.toLowerCase().includes(this.text);
    const holdsAsTyped = (name: string): boolean => holds(name) || (!this.isAscii && holds(domainToUnicode(name)));
    const isInLine =
      line.count === 0
        ? holds(fromRaw(line.raw()))
        : namesAt(line).some(holdsAsTyped) || holds(line.ip) || holds(fromRaw(line.comment() ?? ''));
    return isInLine || this.labels.some((label) => label.isOn(line));
  }

  /** A comment with the word leads to the line below it, which it may be the heading of. */
  private find(from: number, to: number): number {
    const { source, cursor, found } = this;
    const below = found === -1 ? source.start : cursor.end;
    const hit = this.search.next(below >= from - HEADING_REACH ? below : source.lineStart(from - HEADING_REACH), to);
    if (hit === -1) return Infinity;
    cursor.next(hit);
    while (!cursor.isEntry && (!cursor.enabled || cursor.raw().trim() === '')) if (!cursor.next()) return Infinity;
    return cursor.start;
  }
}
