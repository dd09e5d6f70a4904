import { type Changes, joinChanges, noChanges } from '../document/edit/changes.ts';
import type { Skipped, Warning } from '../document/edit/operation.ts';

/** What an update did. */
export interface UpdateResult {
  /** Whether the content is other than before. */
  changed: boolean;
  /** How the file was written. */
  method: 'rename' | 'in-place' | 'none';
  /** What happened to which names. */
  changes: Changes;
  /** Operations that changed nothing, and why. */
  skipped: Skipped[];
  /** What deserves a look. */
  warnings: Warning[];
}

/** What an update would do. Its `method` is `'none'`. */
export interface Preview extends UpdateResult {
  /** A unified diff. Empty if nothing would change. */
  diff: string;
}

/** A preview whose diff is made as it is read, in pieces of whole lines. */
export type LazyPreview = UpdateResult & { diff: Iterable<string> };

export function joinDiff(preview: LazyPreview): Preview {
  return { ...preview, diff: [...preview.diff].join('') };
}

export function unchanged(): UpdateResult {
  return { changed: false, method: 'none', changes: noChanges(), skipped: [], warnings: [] };
}

/** Two updates in a row, as one. */
export function merge(first: UpdateResult, second: UpdateResult): UpdateResult {
  return {
    changed: first.changed || second.changed,
    method: second.method === 'none' ? first.method : second.method,
    changes: joinChanges(first.changes, second.changes),
    skipped: first.skipped.concat(second.skipped),
    warnings: first.warnings.concat(second.warnings),
  };
}
