// Containers in, blocks out. The same containers in any order give the same blocks.
import type { Warning } from '../document/operation.ts';
import type { Desired } from '../sync/source.ts';
import { addressesOf, networkHolder } from './addresses.ts';
import { type Container, type Inspected, isProjectName, isServing, toContainer } from './container.ts';
import { type ContainerNames, namesOf } from './names.ts';
import type { Naming } from './options.ts';
import { portsOn, proxyPorts, publishedAddress, routeUrls, urlsOf } from './ports.ts';
import type { Reach } from './reach.ts';

/** A closed block of the hosts file. */
export interface DockerBlock {
  /** `undefined` for containers outside Compose, and for a block that holds all projects. */
  project: string | undefined;
  /** What its opening line calls it. */
  title: string;
  /** What it holds, in order. */
  entries: { ip: string; names: string[] }[];
  /** Where its names answer, if any of them has a known port. */
  urls?: string[];
}

/** No block is empty. */
export type Plan = Desired<DockerBlock>;

interface Claimant extends ContainerNames {
  container: Container;
  addresses: string[];
  urlsOf(name: string): string[];
}

type Refuse = (container: Container, reason: string) => void;

const TITLE = 'hostwright docker';

function titleOf(project: string | undefined, { header }: Naming): string {
  return header ?? (project === undefined ? TITLE : `${TITLE} ${project}`);
}

/** Whether a sync with these options may rewrite or remove the block. */
export function manages(title: string, naming: Naming): boolean {
  if (title === titleOf(naming.project, naming)) return true;
  const takesAll = naming.header === undefined && naming.project === undefined;
  return takesAll && title.startsWith(`${TITLE} `) && isProjectName(title.slice(TITLE.length + 1));
}

/** `internal` says of each network whether it is that. */
export function planBlocks(
  inspected: readonly Inspected[],
  reach: Reach,
  naming: Naming,
  internal?: ReadonlyMap<string, boolean>,
): Plan {
  const warnings: Warning[] = [];
  if (reach.remote !== undefined && naming.address === undefined) {
    const message = `The engine runs on ${reach.remote}, so these addresses may not reach it. Give its address with --address.`;
    warnings.push({ code: 'remote-engine', message });
  }
  const refuse: Refuse = ({ name }, reason) =>
    warnings.push({ code: 'name-refused', message: `Container ${name}: ${reason}` });
  const direct =
    naming.reach === 'container' || (naming.reach !== 'published' && reach.direct && naming.address === undefined);
  const all = inspected.filter(isServing).map(toContainer).sort(inOrder);
  const claimants = all.flatMap((container): Claimant[] => {
    if (naming.project !== undefined && container.compose?.project !== naming.project) return [];
    const addresses = addressesOf(container, all, naming, internal);
    if (addresses === undefined) return [];
    if (container.fault !== undefined) refuse(container, container.fault);
    const names = namesOf(container, naming, (reason) => refuse(container, reason));
    const holder = networkHolder(container, all) ?? container;
    const ports = portsOn(holder, container);
    const published = direct || holder.networkMode === 'host' ? undefined : publishedAddress(ports);
    const forced = naming.address ?? published;
    return [
      {
        container,
        addresses: forced ? [forced] : addresses,
        urlsOf: (name) => urlsOf(name, ports, published),
        ...names,
      },
    ];
  });
  settleClaims(claimants, refuse);
  return { blocks: toBlocks(claimants, all, naming), warnings };
}

function inOrder(a: Container, b: Container): number {
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return (
    Number(!a.compose) - Number(!b.compose) ||
    compare(a.compose?.project ?? '', b.compose?.project ?? '') ||
    compare(a.compose?.service ?? '', b.compose?.service ?? '') ||
    (a.compose?.number ?? 0) - (b.compose?.number ?? 0) ||
    compare(a.name, b.name)
  );
}

/** A name goes to the proxy, else to the service or container that has it as its own, else to the first that asks. */
function settleClaims(claimants: readonly Claimant[], refuse: Refuse): void {
  const proxied = new Set(claimants.flatMap((claimant) => claimant.proxied.map(({ name }) => name)));
  const holders = new Map<string, Container>();
  for (const kind of ['own', 'extra', 'hyphenated'] as const) {
    for (const claimant of claimants) {
      const { container } = claimant;
      claimant[kind] = claimant[kind].filter((name) => {
        if (proxied.has(name)) return false;
        const holder = holders.get(name) ?? container;
        holders.set(name, holder);
        if (holder === container || areReplicas(holder, container)) return true;
        if (kind !== 'hyphenated') refuse(container, `${name} belongs to ${holder.name}.`);
        return false;
      });
    }
  }
}

function areReplicas({ compose: a }: Container, { compose: b }: Container): boolean {
  return !!a && !!b && a.project === b.project && a.service === b.service && !a.oneOff && !b.oneOff;
}

function toBlocks(claimants: readonly Claimant[], all: readonly Container[], naming: Naming): DockerBlock[] {
  const blocks = new Map<string, DockerBlock>();
  const mapped = new Set<string>();
  for (const { container, addresses, urlsOf, own, hyphenated, extra, proxied } of claimants) {
    const project = naming.header === undefined ? container.compose?.project : naming.project;
    const title = titleOf(project, naming);
    const block: DockerBlock = blocks.get(title) ?? { project, title, entries: [] };
    const add = (ip: string, wanted: string[]): void => {
      const keyOf = (name: string): string => `${title} ${ip} ${name}`;
      const fresh = [...new Set(wanted)].filter((name) => !mapped.has(keyOf(name)));
      for (const name of fresh) mapped.add(keyOf(name));
      if (fresh.length === 0) return;
      block.entries.push({ ip, names: fresh });
      blocks.set(title, block);
      if (naming.dual && ip.startsWith('127.')) add('::1', fresh);
    };
    const names = addresses.length > 0 ? [...own, ...hyphenated, ...extra] : [];
    for (const ip of addresses) add(ip, names);
    const urls = names.flatMap(urlsOf);
    const byAddress = new Map<string, string[]>();
    for (const route of proxied) {
      const proxy = proxyPorts(all, route.proxy);
      const ip = naming.address ?? publishedAddress(proxy);
      byAddress.set(ip, [...(byAddress.get(ip) ?? []), route.name]);
      urls.push(...routeUrls(route, proxy));
    }
    for (const [ip, routed] of byAddress) add(ip, routed);
    if (urls.length > 0) block.urls = [...new Set([...(block.urls ?? []), ...urls])];
  }
  return [...blocks.values()];
}
