// Steps that several verbs take on a line.

import { Line } from '../../syntax/line.ts';
import { DISABLED } from '../../syntax/sentence.ts';
import type { Draft } from '../draft.ts';
import type { SkipReason } from '../operation.ts';
import { separatorBelow } from '../placement.ts';

/** Why a verb changed nothing, or `undefined` if it did. */
export type Verdict = SkipReason | undefined;

export function setEnabled(draft: Draft, line: Line, enabled: boolean): void {
  line.marker = enabled ? '' : DISABLED;
  draft.addresses.note(line);
}

/** A line with these names alone: `line` itself, or a new one just below that takes them over. */
export function isolate(draft: Draft, line: Line, keys: ReadonlySet<string>): Line {
  const split = splitOff(line, keys);
  if (split !== line) draft.insertBelow(line, split);
  return split;
}

/** As `isolate`, but the caller places a new line. */
export function splitOff(line: Line, keys: ReadonlySet<string>): Line {
  let selected = 0;
  for (const key of keys) selected += line.occurrences(key);
  if (selected === line.count) return line;

  const split = new Line(line.ip, line.address);
  split.indent = line.indent;
  split.marker = line.marker;
  for (const key of keys) {
    split.push(line.spelling(key), split.count === 0 ? separatorBelow(line, line.ip) : ' ');
    line.remove(key);
  }
  return split;
}
