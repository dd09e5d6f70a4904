import { hasClosingLine, type Outline } from '../blocks/outline.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { inlineComment } from '../syntax/grammar.ts';
import type { Line } from '../syntax/line.ts';
import { checkSoughtName, keysFor } from '../syntax/name.ts';
import type { Source } from '../syntax/source.ts';
import { type Entry, entriesInPieces } from './query.ts';
import { Reader } from './reader.ts';

export type { Entry };

/** A run of lines that one tool or script manages. */
export interface Block {
  /** What its opening line calls it. */
  title: string;
  /** `hostwright`, the name of another tool, or `other` for any other pair of markers. */
  tool: string;
  /** Whether it has a closing line. */
  closed: boolean;
  /** The number of its first line, marker included. */
  firstLine: number;
  /** The number of its last line, marker included. */
  lastLine: number;
}

export function toEntry(parsed: Line, line: number, block?: string): Entry {
  const comment = inlineComment(parsed);
  return {
    ip: parsed.ip,
    names: parsed.names.map(fromRaw),
    enabled: parsed.enabled,
    ...(comment !== undefined && { comment: fromRaw(comment) }),
    ...(block !== undefined && { block: fromRaw(block) }),
    line,
  };
}

/** All entries, or those with a name. */
export function listEntries(source: Source, outline: Outline, name?: string): Entry[] {
  if (name === undefined) return [...entriesInPieces(source, outline)].flat();
  const lineOf = source.lineCounter();
  const lines = new Reader(source).withAnyOf(keysFor(checkSoughtName(name)));
  return lines.map((line) => toEntry(line, lineOf(line.start), outline.at(line.start)?.title));
}

export function listBlocks(source: Source, outline: Outline): Block[] {
  const [firstOf, lastOf] = [source.lineCounter(), source.lineCounter()];
  return outline.regions.map((region) => ({
    title: fromRaw(region.title),
    tool: region.tool,
    closed: hasClosingLine(region),
    firstLine: firstOf(region.start),
    lastLine: lastOf(region.end - 1),
  }));
}
