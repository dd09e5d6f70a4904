import { NAMING_RULES, type NamingOptions, toNaming } from '../../../docker/options.ts';
import type { DockerBlock } from '../../../docker/plan.ts';
import { DockerSource } from '../../../docker/source.ts';
import { checkOptions } from '../../../document/options.ts';
import { hostsFileOf } from '../../flags.ts';
import { runSync, type SyncFlags } from '../../syncing.ts';

export type DockerFlags = SyncFlags & Omit<NamingOptions, 'allowDomains' | 'header'>;

export function runDocker(flags: DockerFlags): Promise<void> {
  const { project, domain, address, reach, network, dual, allowDomain: allowDomains, block: header } = flags;
  return runSync<DockerBlock>(flags, 'Syncing with the containers', () => {
    const options = { project, domain, address, reach, network, dual, allowDomains, header };
    const source = new DockerSource(
      toNaming(checkOptions<NamingOptions>('docker', options, NAMING_RULES)),
      hostsFileOf(flags),
    );
    return {
      source,
      name: 'engine',
      readOnce: () => source.readOnce(),
      missing: (changed) => source.missingProject(changed),
      origin: (block) => (block.project ? `of ${block.project}` : 'outside Compose'),
    };
  });
}
