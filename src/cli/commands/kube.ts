import type { Command } from 'commander';
import type { ClusterOptions } from '../../kube/options.ts';
import type { KubeBlock } from '../../kube/plan.ts';
import { collect, examples, hostsFileOf, withFlags, writing } from '../flags.ts';
import type { SyncFlags } from '../syncing.ts';

type Flags = SyncFlags & Omit<ClusterOptions, 'allowDomains' | 'header'>;

export function defineKube(program: Command): void {
  const command = program
    .command('kube')
    .summary("give a cluster's routes names")
    .description(
      "Make a block match the names in a cluster's Ingresses, Gateway API routes, Traefik routes, annotated Services " +
        'and HostMappings. It runs your kubectl, and only reads the cluster.',
    )
    .option('--watch', 'follow the cluster, and remove the block on exit')
    .option('--context <name>', "the kubeconfig context (default: kubectl's current one)")
    .option('--namespace <name>', 'only this namespace (default: all)')
    .option('--selector <labels>', 'only objects with these labels, as in kubectl')
    .option('--address <ip>', 'the address of names whose object has none')
    .option('--allow-domain <domain>', 'let the cluster claim names there too; may be repeated', collect);
  writing(withFlags(command, 'force')).action(kube);
  examples(command, 'kube --address 127.0.0.1 --sudo', 'kube --context minikube --watch --sudo');
}

async function kube(flags: Flags): Promise<void> {
  const { context, namespace, selector, address, allowDomain: allowDomains, block: header } = flags;
  const [{ runSync }, { openCluster }] = await Promise.all([import('../syncing.ts'), import('../../kube/source.ts')]);
  await runSync<KubeBlock>(flags, 'Syncing with the cluster', async () => {
    const source = await openCluster(
      'kube',
      { context, namespace, selector, address, allowDomains, header },
      hostsFileOf(flags),
    );
    return { source, name: 'cluster', readOnce: source.readOnce, origin: (block) => `of ${block.context}` };
  });
}
