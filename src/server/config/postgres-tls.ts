// The options of a PostgreSQL URL that ask for protection. The driver ignores most of them, so each is honoured or refused here.
import type { SecureVersion } from 'node:tls';
import { quote } from '../../errors.ts';
import type { Origin } from './origin.ts';

export interface PostgresTls {
  verify: 'nothing' | 'authority' | 'name';
  /** Paths. */
  files: Partial<Record<'ca' | 'cert' | 'key' | 'crl', string>>;
  passphrase: string | undefined;
  minVersion: SecureVersion | undefined;
  maxVersion: SecureVersion | undefined;
  channelBinding: string | undefined;
  /** Starts with the handshake, without asking first. */
  direct: boolean;
}

const VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const FILES = { sslrootcert: 'ca', sslcert: 'cert', sslkey: 'key', sslcrl: 'crl' } as const;

/** With libpq's variable for each, and the values that we can honour. Without a list, that is any value. */
const OPTIONS: Record<string, { variable?: string; values?: string[] }> = {
  sslmode: {
    variable: 'PGSSLMODE',
    values: ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full', 'no-verify'],
  },
  ssl: { values: ['true', '1', 'require', 'false', '0', 'no-verify'] },
  requiressl: { variable: 'PGREQUIRESSL', values: ['0', '1'] },
  uselibpqcompat: { values: ['true', 'false'] },
  channel_binding: { variable: 'PGCHANNELBINDING', values: ['disable', 'prefer', 'require'] },
  sslrootcert: { variable: 'PGSSLROOTCERT' },
  sslcert: { variable: 'PGSSLCERT' },
  sslkey: { variable: 'PGSSLKEY' },
  sslcrl: { variable: 'PGSSLCRL' },
  sslpassword: {},
  ssl_min_protocol_version: { variable: 'PGSSLMINPROTOCOLVERSION', values: VERSIONS },
  ssl_max_protocol_version: { variable: 'PGSSLMAXPROTOCOLVERSION', values: VERSIONS },
  sslnegotiation: { variable: 'PGSSLNEGOTIATION', values: ['postgres', 'direct'] },
  sslsni: { values: ['1'] },
  sslcompression: { values: ['0', '1'] },
  sslcertmode: { variable: 'PGSSLCERTMODE', values: ['allow'] },
  gssencmode: { variable: 'PGGSSENCMODE', values: ['disable', 'prefer'] },
  sslcrldir: { variable: 'PGSSLCRLDIR', values: [] },
  require_auth: { variable: 'PGREQUIREAUTH', values: [] },
  requirepeer: { variable: 'PGREQUIREPEER', values: [] },
};
const FREE_TEXT = ['host', 'user', 'password', 'dbname', 'options', 'application_name', 'fallback_application_name'];
const SOUNDS_PROTECTIVE = /ssl|tls|cert|crypt|secur|channel|binding|requir|verif/i;

/** `undefined` stands for plain text. */
export function readPostgresTls(query: URLSearchParams, origin: Origin): PostgresTls | undefined {
  const given = optionsIn(query, origin);
  const { sslmode, ssl, sslrootcert } = given;
  const demanded =
    given.requiressl === '1' ||
    given.channel_binding === 'require' ||
    given.sslnegotiation === 'direct' ||
    (ssl !== undefined && ssl !== 'false' && ssl !== '0');
  if (sslmode === 'disable' && demanded) throw origin.error('asks for TLS, but sslmode is disable. Keep one of them.');
  const implied = [...Object.keys(FILES), 'ssl_min_protocol_version'].some((key) => query.get(key));
  if (sslmode === 'disable' || !(sslmode || demanded || implied)) return undefined;

  const files: PostgresTls['files'] = {};
  for (const [key, use] of Object.entries(FILES)) {
    const file = given[key];
    if (file && !(use === 'ca' && file === 'system')) files[use] = origin.resolve(file);
  }
  let verify: PostgresTls['verify'] = (sslmode ?? ssl) === 'no-verify' ? 'nothing' : 'name';
  if (given.uselibpqcompat === 'true' && sslrootcert !== 'system') {
    if (sslmode === 'verify-ca' && !files.ca) throw origin.error('needs sslrootcert for sslmode=verify-ca.');
    if (sslmode === 'verify-ca' || sslmode === 'require') verify = files.ca ? 'authority' : 'nothing';
    if (sslmode === 'prefer') verify = 'nothing';
  }
  if (files.crl && verify === 'nothing')
    throw origin.error('has sslcrl, but its sslmode checks no certificate. Set sslmode=verify-full.');
  return {
    verify,
    files,
    passphrase: given.sslpassword,
    minVersion: given.ssl_min_protocol_version as SecureVersion | undefined,
    maxVersion: given.ssl_max_protocol_version as SecureVersion | undefined,
    channelBinding: given.channel_binding,
    direct: given.sslnegotiation === 'direct',
  };
}

/** The driver would let them overrule what was decided here. */
export function withoutTlsOptions(url: string): string {
  return url.replace(/\?(.*)/, (_, query: string) => {
    const kept = [...new URLSearchParams(query)].filter(([key]) => !isOption(key));
    return `?${new URLSearchParams(kept)}`;
  });
}

function isOption(key: string): boolean {
  return Object.hasOwn(OPTIONS, key);
}

function optionsIn(query: URLSearchParams, origin: Origin): Record<string, string | undefined> {
  for (const [key, value] of query) {
    if (value === '' && OPTIONS[key]?.values?.length) throw origin.error(`has ${key} with no value.`);
    const swallowed = [...value.matchAll(/[?;,\s](\w+)=/g)].find(([, name = '']) => isOption(name))?.[1];
    if (swallowed && !key.endsWith('password'))
      throw origin.error(`has ${swallowed} inside the value of ${quote(key)}. Put "&" between options.`);
    if (isOption(key) || FREE_TEXT.includes(key) || !SOUNDS_PROTECTIVE.test(`${key}=${value}`)) continue;
    throw origin.error(`has the unknown option ${quote(key)}, which would protect nothing. For TLS, set sslmode.`);
  }
  const given: Record<string, string | undefined> = {};
  for (const [key, { variable = '', values }] of Object.entries(OPTIONS)) {
    const own = query.getAll(key).at(-1);
    const value = own || process.env[variable] || undefined;
    if (value !== undefined && values && !values.includes(value)) {
      const source = own ? `has ${key}` : `comes with ${variable} in the environment`;
      const problem = values.length > 0 ? `must be ${values.join(' or ')}` : 'the driver cannot honour. Remove it';
      throw origin.error(`${source}, which ${problem}.`);
    }
    given[key] = value;
  }
  return given;
}
