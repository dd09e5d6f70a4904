import { checkEntry } from '../document/calls.ts';
import type { NewEntry, Warning } from '../document/operation.ts';
import { checkOptions } from '../document/options.ts';
import { invalid, quote } from '../errors.ts';
import { openElevatedSession } from './elevated-session.ts';
import { Hosts } from './hosts.ts';
import { newLeaseTitle } from './lease-title.ts';
import { pruneBlocks } from './prune.ts';
import type { UpdateResult } from './result.ts';
import { HOSTS_RULES, type HostsOptions } from './settings.ts';

/** Options of `temporaryHosts`. They mean what they mean to `Hosts`. */
export type LeaseOptions = Pick<
  HostsOptions,
  | 'hostsFile'
  | 'sudo'
  | 'create'
  | 'backup'
  | 'lockTimeout'
  | 'atomicWrites'
  | 'overrideReadOnly'
  | 'namesPerLine'
  | 'EOL'
>;

/** Names that stay in the hosts file until they are released. */
export interface Lease {
  /** The title of the block that holds them. */
  readonly block: string;
  /** From adding them. `shadowed` means that an earlier line wins over one of them. */
  readonly warnings: readonly Warning[];
  /** Removes the names. It is safe to call again. */
  release(): Promise<UpdateResult>;
  /** `await using` releases it. */
  [Symbol.asyncDispose](): Promise<void>;
}

const { hostsFile, sudo, create, backup, lockTimeout, atomicWrites, overrideReadOnly, namesPerLine, EOL } = HOSTS_RULES;
const RULES = { hostsFile, sudo, create, backup, lockTimeout, atomicWrites, overrideReadOnly, namesPerLine, EOL };

const held = new Set<Lease>();

/**
 * Adds names in a block of their own, and removes the blocks of owners that are gone. A bare name points at 127.0.0.1.
 * The names go when Node exits normally. After a crash, a signal or `process.exit()`, the next lease or `hostwright prune` removes them.
 */
export async function temporaryHosts(entries: readonly (NewEntry | string)[], options?: LeaseOptions): Promise<Lease> {
  const given = checkOptions('temporaryHosts()', options, RULES);
  if (!Array.isArray(entries)) throw invalid(`temporaryHosts() expects an array of entries, not ${quote(entries)}.`);
  const checked = entries.map((entry) =>
    checkEntry(typeof entry === 'string' ? { ip: '127.0.0.1', names: entry } : entry),
  );
  const block = newLeaseTitle();
  const hosts = new Hosts({ ...given, header: block, synced: true });

  const session = openElevatedSession(hosts.hostsFile);
  const warnings: Warning[] = [];
  try {
    // An abandoned block comes earlier in the file, so its names would win over ours.
    await pruneBlocks({ ...given, hostsFile: hosts.hostsFile, synced: true }, (message) =>
      warnings.push({ code: 'not-pruned', message }),
    );
    for (const warning of (await hosts.replace(checked).flush()).warnings) warnings.push(warning);
  } catch (error) {
    await session.end();
    throw error;
  }
  const lease: Lease = {
    block,
    warnings,
    async release() {
      held.delete(lease);
      if (held.size === 0) process.off('beforeExit', releaseAll);
      // If this fails, the session stays open, so that another try needs no new prompt.
      const result = await hosts.replace([]).flush();
      await session.end();
      return result;
    },
    async [Symbol.asyncDispose]() {
      await lease.release();
    },
  };
  if (held.size === 0) process.on('beforeExit', releaseAll);
  held.add(lease);
  return lease;
}

function releaseAll(): void {
  // A failure here must not crash a program that has succeeded. Its block is pruned later.
  for (const lease of held) lease.release().catch(() => {});
}
