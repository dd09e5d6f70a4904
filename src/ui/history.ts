import { readBackup } from '../disk/backups/backups.ts';
import { sha256 } from '../disk/target.ts';
import { readOrNothing } from '../disk/update.ts';
import { HostsError } from '../errors.ts';
import { Hosts } from '../hosts/hosts.ts';
import type { Settings } from '../hosts/settings.ts';
import { batchError } from '../hosts/update.ts';
import { diffOf } from './diff.ts';
import type { Diff, History } from './protocol.ts';

export async function historyOf({ file, backup }: Settings): Promise<History> {
  const backups = await new Hosts({ hostsFile: file }).backups();
  const versions = backups.map(({ id, time, size, synced = false, summary }) => {
    return { id, time: time.toISOString(), size, synced, summary };
  });
  return { versions, limits: backup };
}

/** The ids of the steps that an undo can take. */
export async function stepsOf(settings: Settings): Promise<string[]> {
  const { versions = [] } = (await historyOf(settings).catch(() => undefined)) ?? {};
  return versions.flatMap(({ id, synced }) => (synced ? [] : id));
}

/** From a backup to the next version on record. It is `mixed` if another program has a part in that. */
export async function stepAfter(settings: Settings, id: string): Promise<Diff & { mixed: boolean }> {
  const backups = await new Hosts({ hostsFile: settings.file }).backups();
  const at = backups.findIndex((backup) => backup.id === id);
  const [backup, next] = [backups[at], backups[at - 1]];
  if (!backup) throw new HostsError('ERR_NO_BACKUP', 'That version is no longer kept.');
  try {
    const before = await readBackup(backup);
    const { bytes } = await (next ? readBackup(next) : readOrNothing(settings.file, true));
    return { ...diffOf(before.bytes, bytes), mixed: sha256(bytes) !== before.replacedBy };
  } catch (error) {
    throw batchError(error, 'read', { ...settings, file: backup.path });
  }
}
