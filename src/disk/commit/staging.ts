// The steps of a write by rename.
import fs from 'node:fs';
import writeFileAtomic from 'write-file-atomic';
import { hasCode } from '../../errors.ts';
import { platform } from '../../platform/current.ts';
import { isDenied, patiently } from '../calls.ts';
import { afterPoll } from '../pause.ts';
import type { Target } from '../target.ts';

const NEW_FILE_MODE = 0o644;

/**
 * Makes a synced file with the attributes of the target, and says whether it got them. Its content is `bytes`, or else
 * what `fill` writes to the temporary file.
 */
export async function stageWith(
  staged: string,
  target: Target,
  stats: fs.BigIntStats | undefined,
  bytes: Buffer | undefined,
  fill?: (temporary: string, hasAttributes: Promise<boolean>) => Promise<void>,
): Promise<boolean> {
  let hasAttributes = true;
  // write-file-atomic is pointed at a name in the lock instead of the hosts file, because it renames without any check.
  await writeFileAtomic(staged, bytes ?? Buffer.alloc(0), {
    mode: stats ? Number(stats.mode) & 0o7777 : NEW_FILE_MODE,
    tmpfileCreated: async (temporary) => {
      const copied = Promise.resolve(stats ? (platform().copyAttributes?.(target.path, temporary) ?? false) : true);
      await fill?.(temporary, copied);
      hasAttributes = await copied;
    },
  });
  return hasAttributes;
}

export function isAlike(written: fs.BigIntStats, stats: fs.BigIntStats): boolean {
  return written.uid === stats.uid && written.gid === stats.gid && written.mode === stats.mode;
}

/** Whether a write in place may succeed where this error ended a write by rename. */
export function forbidsRename(error: unknown): boolean {
  return isDenied(error) || hasCode(error, 'EBUSY', 'EXDEV');
}

/** The staged file lies in the lock, so a writer that loses the lock even now has nothing left to rename. */
export async function replaceWith(staged: string, target: Target, isSafe: () => boolean): Promise<'done' | 'outdated'> {
  // Ctrl-C may have come while the file was staged.
  await afterPoll();
  const renamed = await patiently(() => isSafe() && (fs.renameSync(staged, target.path) ?? true));
  return renamed ? 'done' : 'outdated';
}
