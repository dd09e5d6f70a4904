// Backups and undo. A step is one change made by a person. Syncs also write between steps, so a step is recorded without
// their blocks, and undoing it leaves those blocks as they are now.
import { isAscii } from 'node:buffer';
import { createHash } from 'node:crypto';
import { type BackupHeader, type BlockDigest, saveBackup } from '../disk/backups/backups.ts';
import { readSyncRecord, recordSync } from '../disk/backups/sync-record.ts';
import type { Snapshot } from '../disk/read.ts';
import { sha256 } from '../disk/target.ts';
import { isSyncedTitle, SERVER_TITLE } from '../document/blocks/synced.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { attempt } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { isAbandoned, isLeaseTitle } from './lease-title.ts';
import type { Settings } from './settings.ts';
import {
  type CutBlock,
  cutBlocks,
  insertBlocks,
  type SplitFile,
  textSource,
  withoutLastLineEnd,
} from './synced-blocks.ts';

/** Backs up the content that a write replaces, and returns the backup's path. */
export function backUp(
  { layout, synced }: Settings,
  file: string,
  before: Snapshot,
  after: Buffer,
  summary: string,
): string {
  if (synced) return saveBackup(file, before, [after], 'synced', summary);
  const isSynced = syncedIn(readSyncRecord(file));
  // This write's own block may later become a sync's, as when a watcher follows a single Docker sync with the same title.
  const own = layout.header && fromRaw(layout.header);
  const { pieces, blocks } = cutBlocks(after, (title) => title === own || isSynced(title));
  const rests = [pieces];
  if (blocks.length > 1 && blocks.some(({ title }) => !isSynced(title))) rests.push(cutBlocks(after, isSynced).pieces);
  return saveBackup(
    file,
    before,
    [after],
    { rests, blocks: blocks.map(({ title }) => digestIn(blocks, title)) },
    summary,
  );
}

/** Records a digest of the block that a sync wrote. If that fails, a later undo at worst reports a conflict. */
export function noteSync({ layout, synced }: Settings, file: string, before: Snapshot, after: Buffer): void {
  const own = layout.header && fromRaw(layout.header);
  if (!synced || !own || isLeaseTitle(own)) return;
  attempt(() => recordSync(file, before, digestIn(cutBlocks(after, (title) => title === own).blocks, own)));
}

export interface UndoResult {
  /** The file without the step. It is the present content if nothing of the step is left. */
  bytes: Buffer;
  /** Whether only syncs have written since the step. */
  clean: boolean;
}

/** Returns a function that works out the file's content with a given step undone. */
export function createUndoer(
  file: string,
  current: Buffer,
): (step: BackupHeader & { bytes: Buffer }) => Promise<UndoResult> {
  const record = readSyncRecord(file);
  const isSynced = syncedIn(record);
  const hash = sha256(current);
  const now = cutBlocks(current, isSynced);
  const isSyncsWork = (title: string): boolean =>
    isLeaseTitle(title) ||
    title === SERVER_TITLE ||
    record.some(([known, digest]) => known === title && digest === digestIn(now.blocks, title)[1]);

  return async (step) => {
    // A writer that was killed between its backup and its write left a step that changes nothing.
    if (step.sha256 === hash) return { bytes: current, clean: true };
    const untouched = step.replacedBy === hash;
    if (!textSource(current) || !textSource(step.bytes)) {
      return { bytes: step.bytes, clean: untouched };
    }
    const then = cutBlocks(step.bytes, isSynced);
    const titles = [...new Set([...now.blocks, ...then.blocks].map(({ title }) => title))];
    const earlier = digestsOf(then.blocks);
    const present = digestsOf(now.blocks);
    const verified = untouched ? present : blocksAfter(step, then, now);
    // Somebody emptied or deleted the file, and it was not the syncs that removed their blocks.
    if (!verified && current.length === 0) return { bytes: step.bytes, clean: false };
    const left = verified ?? new Map([...earlier, ...(step.blocks ?? [])]);

    // A block goes back only if the step changed it, and nothing has since.
    const changed = [...new Set([...titles, ...left.keys()])].filter(
      (title) => isSynced(title) && left.get(title) !== earlier.get(title),
    );
    const back = new Set<string>();
    for (const title of changed) {
      if (left.get(title) === present.get(title) && (present.has(title) || !(await isAbandoned(title, file)))) {
        back.add(title);
      }
    }
    if (titles.every((title) => back.has(title) || earlier.get(title) === present.get(title))) {
      if (untouched || back.size > 0) return { bytes: step.bytes, clean: verified !== undefined };
    }
    if (back.size === 0 && then.rest.equals(now.rest)) {
      // Nothing of the step is left. It may be skipped only if a sync, and not a person, overwrote it.
      const differing = titles.filter((title) => earlier.get(title) !== present.get(title));
      const clean = (verified ? changed : [...changed, ...differing]).every(isSyncsWork);
      return { bytes: clean ? current : step.bytes, clean };
    }
    const staying = { ...now, blocks: now.blocks.filter(({ title }) => !back.has(title)) };
    const returning = then.blocks.filter(({ title }) => back.has(title));
    return { bytes: insertBlocks(then, staying, platform().eol, returning), clean: verified !== undefined };
  };
}

/** The synced blocks as the step left them, or `undefined` if the file has since changed outside them. */
function blocksAfter(step: BackupHeader, then: SplitFile, now: SplitFile): Map<string, string | null> | undefined {
  const rests = [sha256(now.rest), sha256(withoutLastLineEnd(now.rest))];
  if (rests.includes(step.replacedBy)) return new Map();
  if (step.rests?.some((rest) => rests.includes(rest))) return new Map(step.blocks);
  // The backup is from 1.0.0, or from before a title was known as a sync's. If the step left the blocks alone, this is what it wrote.
  return sha256(insertBlocks(now, then, platform().eol)) === step.replacedBy ? digestsOf(then.blocks) : undefined;
}

/** Returns a test for whether a sync manages a block. The sync record is read at the first call. */
export function syncedTitles(file: string): (title: string) => boolean {
  let isSynced: ((title: string) => boolean) | undefined;
  return (title) => {
    isSynced ??= syncedIn(readSyncRecord(file));
    return isSynced(title);
  };
}

function syncedIn(record: readonly BlockDigest[]): (title: string) => boolean {
  const titles = new Set(record.map(([title]) => title));
  return (title) => titles.has(title) || isSyncedTitle(title);
}

function digestsOf(blocks: readonly CutBlock[]): Map<string, string | null> {
  return new Map(blocks.map(({ title }) => digestIn(blocks, title)));
}

function digestIn(blocks: readonly CutBlock[], title: string): BlockDigest {
  const block = blocks.find((candidate) => candidate.title === title);
  return [title, block ? digestOf(block.text) : null];
}

/** Stored digests hash Latin-1 text as UTF-8, so a byte beyond ASCII counts as two. It works in slices, since a block may be 250 MB. */
function digestOf(text: Buffer): string {
  const hash = createHash('sha256');
  for (let at = 0; at < text.length; at += 65_536) {
    const slice = text.subarray(at, at + 65_536);
    hash.update(isAscii(slice) ? slice : slice.toString('latin1'));
  }
  return hash.digest('hex').slice(0, 16);
}
