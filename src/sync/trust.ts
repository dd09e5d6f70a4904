// An image or a cluster may ask for any name, so a source gets only those under the domains that the user allows.
import type { Rule } from '../document/options.ts';
import { checkName, withoutFinalDot } from '../document/syntax/name.ts';
import { messageOf } from '../errors.ts';

export const TEXT: Rule = [(value) => typeof value === 'string' && value.trim() !== '', 'a string that is not empty'];
export const DOMAINS: Rule = [(value) => Array.isArray(value) && value.every(TEXT[0]), 'an array of domains'];

export function checkDomain(domain: string): string {
  return withoutFinalDot(checkName(domain.replace(/^\./, ''))).toLowerCase();
}

export function allowedDomains(extra: readonly string[] = []): string[] {
  return ['test', 'localhost', ...extra.map(checkDomain)];
}

/** `claimant` is what asks, such as "container". */
export function judge(
  candidate: string,
  domains: readonly string[],
  claimant: string,
): { name: string } | { reason: string } {
  let name: string;
  try {
    name = checkName(candidate).toLowerCase();
  } catch (error) {
    return { reason: messageOf(error) };
  }
  const bare = withoutFinalDot(name);
  if (bare === 'localhost' || bare === 'localhost.localdomain') return { reason: `No ${claimant} may take ${name}.` };
  if (domains.some((domain) => bare === domain || bare.endsWith(`.${domain}`))) return { name };
  return { reason: `${name} is outside the allowed domains. If you trust it, add --allow-domain ${name}.` };
}
