// Which names a user may point at which addresses without a password.
import fs from 'node:fs';
import { isSystemName } from '../../document/list/system-names.ts';
import { isLoopback } from '../../document/syntax/address.ts';
import { isValidName, nameKey, withoutFinalDot } from '../../document/syntax/name.ts';
import { attempt, HostsError, invalid, quote } from '../../errors.ts';
import { policyFile } from './paths.ts';

/** One user's policy, as it is stored. `.localhost` needs no mention. */
export interface Policy {
  /** Each in lower case. It stands for itself and all names below it. */
  domains: string[];
}

export const DEFAULT_DOMAIN = 'test';
/** The code of every refusal. The caller then asks for a password. */
export const NOT_ALLOWED = 'ERR_NOT_ALLOWED';

// RFC 1918 and RFC 4193, as address keys, with no zone.
const PRIVATE = /^(10\.|172\.(1[6-9]|2\d|3[01])\.|192\.168\.|f[cd][\da-f]{2}:[\da-f:]+$)/;
// Reserved, or withheld by ICANN, so that no public site can be among their names.
const PRIVATE_TOP_LEVELS = ['test', 'example', 'invalid', 'internal', 'local', 'home', 'corp'];

export function readPolicy(uid: number): Policy {
  const file = policyFile(uid);
  const policy = attempt(() => JSON.parse(fs.readFileSync(file, 'utf8')));
  if (Array.isArray(policy?.domains) && policy.domains.every((one: unknown) => typeof one === 'string')) return policy;
  throw new HostsError('ERR_SETUP', `${file} is damaged. Delete it, and run "hostwright setup" for its user again.`);
}

export function notAllowed(why: string): HostsError {
  return new HostsError(NOT_ALLOWED, why);
}

/** `address` is a key. */
export function allows({ domains }: Policy, address: string, name: string): boolean {
  const loopback = isLoopback(address);
  if (!loopback && !PRIVATE.test(address)) return false;
  const key = withoutFinalDot(nameKey(name));
  if (!key.includes('.') || !isValidName(name) || isSystemName(name)) return false;
  // Browsers treat these names as secure, because they never leave the machine.
  if (isBelowLocalhost(key)) return loopback;
  return domains.some((domain) => key === domain || key.endsWith(`.${domain}`));
}

export function isBelowLocalhost(name: string): boolean {
  return /\.localhost\.?$/i.test(name);
}

/** Returns a domain as the policy holds it, or throws. */
export function checkPolicyDomain(given: string): string {
  const domain = withoutFinalDot(nameKey(given.replace(/^\*?\./, '')));
  if (!isValidName(domain)) throw invalid(`${quote(given)} is not a domain. Give one such as dev.example.com.`);
  if (/(^|\.)localhost$/.test(domain)) {
    throw invalid('Names below .localhost are always allowed, at loopback alone. localhost itself never is.');
  }
  if (domain.includes('.') || PRIVATE_TOP_LEVELS.includes(domain)) return domain;
  throw invalid(`${quote(given)} is a whole top-level domain, which may hold public sites. Give a domain below it.`);
}

export function describePolicy({ domains }: Policy): string {
  return `${domains.map((domain) => `.${domain}`).join(', ')} at loopback or private addresses, and .localhost at loopback`;
}
