import fs from 'node:fs';
import path from 'node:path';
import { attempt, HostsError } from '../../errors.ts';
import { patiently, withDescriptor, writeFully } from '../calls.ts';
import { STAGED } from '../lock/claim.ts';
import type { Snapshot } from '../read.ts';
import type { Target } from '../target.ts';
import { pinDirectory } from './private-directory.ts';
import { forbidsRename, isAlike, replaceWith, stageWith } from './staging.ts';

/** One write of the file. */
export interface Change {
  target: Target;
  before: Snapshot;
  after: Buffer;
  /** A descriptor for writing, if the file is marked read-only and so cannot be opened again. It is the caller's to close. */
  opened?: number | undefined;
  /** Asked at the last moment: whether the lock is still held and the file is as it was read. */
  isSafe(): boolean;
}

/**
 * `unfit` means that a rename would fail or lose something. The file is untouched unless the answer is `done`.
 * `meanwhile` is called before the rename, while another process copies the attributes.
 */
export async function commitByRename(
  change: Change,
  workspace: string,
  meanwhile: () => void,
): Promise<'done' | 'outdated' | 'unfit'> {
  const { target } = change;
  const directory = pinDirectory(target, workspace);
  const staged = path.join(directory.path, STAGED);
  try {
    if (!(await patiently(() => stage(change, staged, meanwhile)))) return 'unfit';
    return await replaceWith(staged, target, change.isSafe);
  } catch (error) {
    if (change.before.stats && forbidsRename(error)) return 'unfit';
    throw error;
  } finally {
    if (fs.existsSync(staged)) attempt(() => fs.unlinkSync(staged));
    directory.close();
  }
}

async function stage(
  { target, before: { stats }, after }: Change,
  staged: string,
  meanwhile: () => void,
): Promise<boolean> {
  const hasAttributes = await stageWith(staged, target, stats, after, async () => meanwhile());
  const written = fs.statSync(staged, { bigint: true });
  if (Number(written.size) < after.length) finishShortWrite(staged, after, Number(written.size));
  if (fs.statSync(staged).size !== after.length) {
    throw new HostsError('EIO', `Cannot write ${target.path}: its new copy came out the wrong size.`);
  }
  return hasAttributes && (!stats || isAlike(written, stats));
}

/** write-file-atomic ignores a short write. Writing the rest either works or gives the real error. */
function finishShortWrite(staged: string, bytes: Buffer, written: number): void {
  withDescriptor(fs.openSync(staged, 'r+'), (descriptor) => {
    writeFully(descriptor, bytes.subarray(written), written);
    fs.fsyncSync(descriptor);
  });
}
