// The warnings about a list, read from the finished file.
import { headingWarning } from '../blocks/ownership.ts';
import { excerptOf } from '../check/excerpt.ts';
import { type BatchOptions, warningsOf } from '../edit/batch.ts';
import type { Draft } from '../edit/draft.ts';
import type { Warning } from '../edit/operation.ts';
import type { Pieces } from '../syntax/pieces.ts';
import type { Source } from '../syntax/source.ts';
import type { Run } from './run.ts';

/** `first` is the draft that the run began with. Throws as `warningsOf` does. */
export function judge(run: Run, first: Draft, source: Source, after: Pieces, options: BatchOptions): Warning[] {
  const { editor } = run;
  const keys = [...editor.wishes.wanted.keys(), ...editor.wishes.unwanted.keys()];
  if (options.guard && editor.touchedLocalhost) keys.push('localhost');
  const isRead = keys.length > 0 && (!editor.inPlace || editor.touchedLocalhost);
  const warnings = warningsOf(
    editor,
    source,
    after,
    run.edits,
    options,
    isRead ? excerptOf(after, source, keys) : after,
  );
  // A later draft has other line numbers.
  const heading = warnings.findIndex(({ code }) => code === 'heading');
  if (first.heading && heading !== -1) warnings[heading] = headingWarning(first.source, first.heading);
  return warnings;
}
