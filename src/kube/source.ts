import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Warning } from '../document/operation.ts';
import { checkOptions } from '../document/options.ts';
import { checkAddress } from '../document/syntax/address.ts';
import { HostsError } from '../errors.ts';
import type { Desired, Source } from '../sync/source.ts';
import { entriesOfBlocks } from '../sync/target.ts';
import { allowedDomains } from '../sync/trust.ts';
import { clusterChanges, listAll } from './changes.ts';
import { type Claim, claimsOf } from './claims.ts';
import { filterWarning } from './filters.ts';
import { KINDS, labelOf } from './kinds.ts';
import { currentContext, Kubectl } from './kubectl.ts';
import { Mirror } from './mirror.ts';
import { CLUSTER_RULES, type ClusterOptions } from './options.ts';
import { type KubeBlock, planEntries } from './plan.ts';

const BETWEEN_PLANS = 100;

/** Throws `ERR_INVALID_ARGUMENT` and `ERR_KUBE`. It does not reach for the cluster yet. */
export async function openCluster(
  owner: string,
  given: ClusterOptions,
  hostsFile: string | URL | undefined,
): Promise<Source<KubeBlock> & { readOnce(): Promise<Desired<KubeBlock>> }> {
  const options = checkOptions(owner, given, CLUSTER_RULES);
  const rules = {
    address: options.address && checkAddress(options.address),
    domains: allowedDomains(options.allowDomains),
  };
  // Fixed now, so that `kubectl config use-context` cannot put one cluster's names in another's block.
  const context = options.context ?? (await currentContext());
  const title = options.header?.trim() ?? `hostwright kube ${context.trim()}`;
  const mirrors = KINDS.map((kind) => new Mirror(kind, options));

  // Until they have matched an object they may be typing mistakes, which must not remove every name.
  let areFiltersUnconfirmed = options.namespace !== undefined || options.selector !== undefined;
  let aboutFilters: Warning | undefined;

  const plan = async (): Promise<Desired<KubeBlock>> => {
    const skipped = skippedKinds(mirrors, options);
    if (!mirrors.some(({ hasListed }) => hasListed)) throw nothingReadable(context, skipped);
    const objects = mirrors.flatMap(({ objects }) => [...objects.values()]);
    const claims = claimsOf(objects);
    const hidden = mirrors.filter(({ refusal, hasListed }) => refusal === 'Forbidden' && !hasListed);
    areFiltersUnconfirmed &&= objects.every(({ kind }) => kind === 'Gateway');
    const needsFile = hidden.length > 0 || areFiltersUnconfirmed;
    const written = ((await entriesOfBlocks(hostsFile, needsFile ? [title] : [])).get(title) ?? []).flatMap(
      ({ ip, names, enabled, comment = '' }) => (enabled ? { ip, names, comment } : []),
    );
    const { entries, warnings } = planEntries(claims, rules, unverifiable(written, hidden, claims));
    if (areFiltersUnconfirmed && entries.length === 0) {
      aboutFilters ??= await filterWarning(context, options, written);
      if (aboutFilters) warnings.push(aboutFilters);
    }
    areFiltersUnconfirmed &&= entries.length === 0 && aboutFilters !== undefined;
    return {
      blocks: entries.length > 0 ? [{ context, title, entries }] : [],
      warnings: [...skipped, ...warnings],
    };
  };

  return {
    manages: (found) => found === title && !areFiltersUnconfirmed,
    async readOnce() {
      await listAll(new Kubectl(context), mirrors);
      return plan();
    },
    async *watch(signal) {
      let last: Desired<KubeBlock> | undefined;
      for await (const _ of clusterChanges(context, mirrors, signal)) {
        const desired = await plan();
        // Most events are about a status or a Service that gives no name.
        if (!isDeepStrictEqual(desired, last)) yield desired;
        last = desired;
        await sleep(BETWEEN_PLANS, undefined, { signal });
      }
    },
  };
}

/** The entries in the file that came from a kind that may not be listed, or whose address did. */
function unverifiable(
  written: KubeBlock['entries'],
  hidden: readonly Mirror[],
  claims: readonly Claim[],
): KubeBlock['entries'] {
  const kinds = hidden.map(({ kind }) => kind.kind);
  const stranded = new Set(
    (kinds.includes('Gateway') ? claims : [])
      .filter(({ object }) => /^(HTTP|GRPC|TLS)Route$/.test(object.kind))
      .map(({ object, hostname }) => `${labelOf(object)} ${hostname}`),
  );
  return written.filter(
    ({ names, comment }) =>
      kinds.some((kind) => comment.startsWith(`${kind} `)) || stranded.has(`${comment} ${names[0]}`),
  );
}

function kindsWith(wanted: Mirror['refusal'], mirrors: readonly Mirror[]): string[] {
  // Traefik's kinds have two groups, of which one is enough.
  const isRead = (name: string): boolean => mirrors.some(({ kind, refusal }) => kind.kind === name && !refusal);
  const names = mirrors.filter(({ refusal }) => refusal === wanted).map(({ kind }) => kind.kind);
  return [...new Set(names)].filter((name) => wanted === 'Forbidden' || !isRead(name));
}

function skippedKinds(mirrors: readonly Mirror[], { namespace }: ClusterOptions): Warning[] {
  const advice = namespace === undefined ? ' If your rights are for one namespace, give --namespace.' : '';
  const [missing, hidden] = [kindsWith('NotFound', mirrors), kindsWith('Forbidden', mirrors)];
  const messages = [
    missing.length > 0 && `Skipped kinds that are not installed: ${missing.join(', ')}.`,
    hidden.length > 0 &&
      `Skipped kinds that you are not permitted to list: ${hidden.join(', ')}. Names that came from them stay as they are.${advice}`,
  ];
  return messages.flatMap((message) => (message ? { code: 'kind-skipped', message } : []));
}

function nothingReadable(context: string, skipped: readonly Warning[]): HostsError {
  const why = skipped.map(({ message }) => message);
  return new HostsError('ERR_KUBE', `No kind of object could be read in ${context}. ${why.join(' ')}`);
}
