// Whether the process that owns a temporary block has ended. Unlike a lock, a block can outlast a reboot.

import { platform } from './current.ts';
import { currentOwner, livenessOf, type Owner } from './owner.ts';

// Start times come in whole seconds.
const SLACK = 5000;

/** True only if that is certain. `since` is a time at which the owner ran, and `file` holds its block. */
export async function hasOwnerExited(owner: Owner, since: number, file: string): Promise<boolean> {
  const me = currentOwner();
  if (owner.boot !== '0' || me.boot !== '0') {
    const rebooted = owner.host === me.host && owner.boot !== me.boot && owner.boot !== '0' && me.boot !== '0';
    return rebooted || livenessOf(owner) === 'dead';
  }
  // A Mac changes its name with its network, but no other machine writes its hosts file.
  if (owner.host !== me.host && file !== platform().hostsFile()) return false;
  if (livenessOf({ ...owner, host: me.host }) === 'dead') return true;
  const started = platform().startOf(owner.pid);
  return (await started.catch(() => Number.NaN)) > since + SLACK;
}
