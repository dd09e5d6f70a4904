import { attempt } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { flushCache } from '../platform/dns-caches.ts';
import { waysOf } from '../platform/elevation/ways.ts';
import type { DnsCache } from '../platform/platform.ts';
import { hasHelper } from './elevated-session.ts';

export interface FlushOptions {
  sudo?: boolean | undefined;
  /** This is an automatic retry, so it must not prompt anybody for rights. */
  isRetry?: boolean;
}

/** With `sudo`, a flush that fails is tried again with the rights that wrote the file. Rejects with a `HostsError`. */
export async function flushWithRights(cache: DnsCache, file: string, { sudo, isRetry }: FlushOptions): Promise<void> {
  const elevator = platform().elevator?.(file);
  let failure: unknown;
  const flushes = (how: Parameters<typeof flushCache>[1]): boolean => {
    try {
      flushCache(cache, how);
      return true;
    } catch (error) {
      failure = error;
      return false;
    }
  };
  if (flushes({ advice: elevator && !sudo ? ' It may need --sudo.' : '' })) return;
  if (!sudo || !elevator) throw failure;
  if (!hasHelper(file)) {
    if (await (await import('./setup/client.ts')).flushThroughSetup(file, cache.name)) return;
    const all = attempt(() => waysOf(elevator, file), 'ERR_SUDO') ?? [];
    const ways = isRetry ? all.flatMap((way) => (way.asks === 'never' ? way : (way.unattended ?? []))) : all;
    // A rule in sudoers may name the command itself. A dialog needs the helper's time limit.
    const plain = ways.find(({ asks }) => asks !== 'dialog');
    if (plain && flushes({ wrap: (words) => plain.launch(words).words })) return;
    if (!ways.some(({ asks }) => asks === 'dialog')) throw failure;
  }
  await (await import('./elevate.ts')).flushAsRoot(file, cache.name);
}
