// From what objects claim to entries that the server would accept.
import type { HostEntry } from '../../api/types.ts';
import { addressKey, checkAddress } from '../../document/syntax/address.ts';
import { checkName, nameKey, withoutFinalDot } from '../../document/syntax/name.ts';
import { attempt, invalid, messageOf, quote } from '../../errors.ts';
import { isTag, MAX_TAGS, TAG_RULE } from '../../formats/records.ts';
import { type Claim, claimsOf, texts, whyNameless } from '../../kube/claims.ts';
import type { KubeObject } from '../../kube/kinds.ts';
import { commentOf, OWNER_TAG, SOURCES, type Source } from '../sources.ts';

export type Fields = Pick<HostEntry, 'ip' | 'hostname' | 'aliases' | 'tags' | 'comment'>;

export interface Rules {
  owner: string;
  /** For routes that have no address of their own. */
  defaultIngressIp?: string | undefined;
}

/** One entry that an object asks for, or why it cannot be made. */
export type DesiredEntry = { object: KubeObject; comment: string; name: string } & (
  | { fields: Fields; fault?: undefined }
  | { fields?: undefined; fault: string }
);

/** The oldest object's come first. */
export function desiredEntriesOf(objects: readonly KubeObject[], rules: Rules): DesiredEntry[] {
  return claimsOf(objects).flatMap((claim): DesiredEntry | [] => {
    const { object, hostname } = claim;
    const source = SOURCES[object.kind];
    // A wildcard is right for a route, though no entry can hold it.
    if (!source || (source.isRoute && hostname.includes('*'))) return [];
    const desired = { object, comment: commentOf(object), name: keyOfName(hostname) };
    try {
      return { ...desired, fields: fieldsOf(claim, source, rules) };
    } catch (error) {
      return { ...desired, fault: messageOf(error) };
    }
  });
}

function fieldsOf({ object, hostname, aliases, addresses, whyNone }: Claim, source: Source, rules: Rules): Fields {
  if (hostname === '') throw invalid(whyNameless(object));
  const names = new Map<string, string>();
  for (const name of [hostname, ...aliases].map(checkName)) {
    if (/^localhost(\.localdomain)?$/i.test(withoutFinalDot(name))) throw invalid(`No cluster may take ${name}.`);
    if (!names.has(nameKey(name))) names.set(nameKey(name), name);
  }
  const ip = addresses[0] ?? (source.isRoute && rules.defaultIngressIp);
  if (!ip) {
    const advice = source.isRoute ? ' Give the operator --default-ingress-ip.' : '';
    throw invalid(`${hostname} has no address, because ${whyNone}.${advice}`);
  }
  const own = object.kind === 'HostMapping' ? texts(object.spec, 'tags').map((tag) => tag.trim()) : [];
  for (const tag of own) {
    if (!isTag(tag)) throw invalid(`The tag ${quote(tag)} must be ${TAG_RULE}.`);
    if (tag.startsWith(OWNER_TAG)) throw invalid(`Only the operator may set the tag ${quote(tag)}. Remove it.`);
  }
  const tags = [...new Set([...source.tags, ...own, OWNER_TAG + rules.owner])];
  // The server's own refusal would count the owner's tag, which the object does not show.
  if (tags.length > MAX_TAGS) throw invalid(`It may have at most ${MAX_TAGS - 1} tags, not ${tags.length - 1}.`);
  return {
    ip: checkAddress(ip),
    hostname: checkName(hostname),
    aliases: [...names.values()].slice(1),
    comment: commentOf(object),
    tags,
  };
}

export function keyOfName(name: string): string {
  return nameKey(attempt(() => checkName(name)) ?? name);
}

export function namesOf({ hostname, aliases }: Fields): string[] {
  return [hostname, ...aliases].map(keyOfName);
}

/** The server takes no two entries for which this is equal. */
export function identityOf({ ip, hostname }: Fields): string {
  return `${addressKey(ip)} ${keyOfName(hostname)}`;
}

/** A server need not keep the order of aliases and tags, or the spelling of an address or a name. */
export function isSame(a: Fields, b: Fields): boolean {
  const key = (one: Fields): string =>
    [identityOf(one), one.comment, namesOf(one).sort(), one.tags.toSorted()].join('\n');
  return key(a) === key(b);
}
