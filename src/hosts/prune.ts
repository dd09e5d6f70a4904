import { codeOf, messageOf } from '../errors.ts';
import { isCheckoutGone } from './checkout-title.ts';
import { Hosts } from './hosts.ts';
import { isAbandoned } from './lease-title.ts';
import type { HostsOptions } from './settings.ts';

/**
 * Removes the temporary blocks whose owner is gone, and gives their titles. With `noWrites` it only tries each.
 * No title is ever used twice, so they stay safe to remove. A broken block does not stop the others.
 * `checkouts` adds the blocks of projects whose directory is gone. Only a person asks for that, since a disk may come back.
 */
export async function pruneBlocks(
  options: HostsOptions,
  broken: (message: string) => void,
  { checkouts = false } = {},
): Promise<string[]> {
  const reader = new Hosts({ ...options, synced: false });
  const removed: string[] = [];
  for (const { title, tool } of (await reader.read()).blocks()) {
    if (tool !== 'hostwright') continue;
    if (!(checkouts && isCheckoutGone(title)) && !(await isAbandoned(title, reader.hostsFile))) continue;
    try {
      const hosts = new Hosts({ ...options, header: title, footer: true }).replace([]);
      if ((await (options.noWrites ? hosts.preview() : hosts.flush())).changed) removed.push(title);
    } catch (error) {
      if (codeOf(error) !== 'ERR_BROKEN_BLOCK') throw error;
      broken(messageOf(error));
    }
  }
  return removed;
}
