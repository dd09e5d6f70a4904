import { BOOLEAN, type Rule } from '../document/options.ts';
import { checkAddress } from '../document/syntax/address.ts';
import { invalid, quote } from '../errors.ts';
import { allowedDomains, checkDomain, DOMAINS, TEXT } from '../sync/trust.ts';
import { isProjectName } from './container.ts';

/** Which containers get which names and addresses. */
export interface NamingOptions {
  /** Sync this Compose project alone, and leave the blocks of the others. */
  project?: string | undefined;
  /** What the names end with. Default: `test`. */
  domain?: string | undefined;
  /** The address of all names. Default: each container's own, or loopback where that cannot be reached. */
  address?: string | undefined;
  /** Point names at the `'container'`, or at where its ports are `'published'`. Default: `'auto'`, the first if it can be reached. */
  reach?: 'auto' | 'published' | 'container' | undefined;
  /** Use the addresses on this network, and leave out containers that are not on it. */
  network?: string | undefined;
  /** Where labels may claim names, besides `domain`, `test` and `localhost`. */
  allowDomains?: readonly string[] | undefined;
  /** Add the `::1` counterpart of each loopback name. Default: `false`. */
  dual?: boolean | undefined;
  /** Put everything in one block with this title, instead of a block a project. */
  header?: string | undefined;
}

/** Checked options. Projects and domains are in lower case. */
export interface Naming extends NamingOptions {
  domain: string;
  allowDomains: readonly string[];
}

export const NAMING_RULES: Record<keyof NamingOptions, Rule> = {
  project: TEXT,
  domain: TEXT,
  address: TEXT,
  reach: [
    (value) => value === 'auto' || value === 'published' || value === 'container',
    '"auto", "published" or "container"',
  ],
  network: TEXT,
  allowDomains: DOMAINS,
  dual: BOOLEAN,
  header: TEXT,
};

/** Expects options of the types in `NAMING_RULES`. */
export function toNaming({ project, address, reach, network, dual, header, ...options }: NamingOptions): Naming {
  if (project !== undefined && !isProjectName(project)) {
    throw invalid(`${quote(project)} is not a project name. "docker compose ls" lists the projects.`);
  }
  if (network === '') throw invalid('The name of the network must not be empty.');
  const domain = checkDomain(options.domain ?? 'test');
  return {
    project: project?.toLowerCase(),
    domain,
    address: address === undefined ? undefined : checkAddress(address),
    reach,
    network,
    allowDomains: [domain, ...allowedDomains(options.allowDomains)],
    dual,
    header: header?.trim(),
  };
}
