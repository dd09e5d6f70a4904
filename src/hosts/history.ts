// What `undo` and `restore` put in the file's place.
import { type Backup, listBackups, readBackup } from '../disk/backups/backups.ts';
import type { Operation } from '../document/operation.ts';
import { HostsError, quote } from '../errors.ts';
import { createUndoer } from './undo.ts';

export interface EarlierVersion {
  bytes: Buffer;
  source: Backup;
  /** Backups to delete once this version is written. */
  consumed: Backup[];
  /** Whether the content being replaced is exactly our own last write, and so needs no backup. */
  discardsOurs: boolean;
}

/** `undo` and `restore` come in batches of one. */
export function usesBackup([first]: readonly Operation[]): boolean {
  return first?.type === 'restore' || first?.type === 'undo';
}

export async function toUndo(file: string, current: Buffer, force: boolean): Promise<EarlierVersion> {
  const undoStep = createUndoer(file, current);
  const consumed: Backup[] = [];
  for (const backup of listBackups(file)) {
    if (backup.synced) continue;
    const { bytes, clean } = await undoStep(await readBackup(backup));
    consumed.push(backup);
    if (clean && bytes.equals(current)) continue;
    if (!clean && !force) {
      throw new HostsError(
        'ERR_CONFLICT',
        `${file} has been edited since backup ${backup.id} was made, and an undo would discard that edit. ` +
          'Use --force, or the option force: true, to undo anyway.',
      );
    }
    return { bytes, source: backup, consumed, discardsOurs: clean };
  }
  throw new HostsError('ERR_NO_BACKUP', `There is nothing to undo: ${file} has no earlier version on record.`);
}

export async function toRestore(file: string, id: string): Promise<EarlierVersion> {
  const backup = listBackups(file).find((candidate) => candidate.id === id);
  if (!backup) {
    throw new HostsError('ERR_NO_BACKUP', `${file} has no backup ${quote(id)}. List them with "hostwright backups".`);
  }
  return { bytes: (await readBackup(backup)).bytes, source: backup, consumed: [], discardsOurs: false };
}
