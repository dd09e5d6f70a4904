// Options, then variables, then client.toml.
import fs from 'node:fs';
import { isIPv6 } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { HostsError, quote } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { withoutCredentialsOf } from '../url.ts';
import { badConfig, readToml } from './toml.ts';
import type { ClientOptions } from './types.ts';

const DEFAULT_PORT = 50051;
const NAMES = ['server', 'cert', 'key', 'ca'] as const;
type Name = (typeof NAMES)[number];

const SECTIONS: Record<string, Record<string, Name>> = {
  server: { address: 'server' },
  tls: { cert_path: 'cert', key_path: 'key', ca_cert_path: 'ca' },
};

export interface Setting {
  value: string;
  /** Where it came from, for messages. */
  source: string;
}

export interface Settings {
  /** `host:port`. */
  address: string;
  cert: Setting;
  key: Setting;
  ca: Setting | undefined;
}

/** The first of these that exists is read. */
export function configPaths(stateDirectory: string): string[] {
  const xdg = process.env.XDG_CONFIG_HOME;
  const base = xdg && path.isAbsolute(xdg) ? xdg : path.join(os.homedir(), '.config');
  const directories = [path.join(base, 'hostwright'), stateDirectory, path.join(base, 'router-hosts')];
  const { settingsHome } = platform();
  if (settingsHome) directories.push(path.join(os.homedir(), settingsHome, 'router-hosts'));
  // With an empty $HOME, a file in the working directory would choose the server.
  return directories.filter(path.isAbsolute).map((directory) => path.join(directory, 'client.toml'));
}

export function resolveSettings(options: ClientOptions, usualFiles: readonly string[]): Settings {
  const given: Partial<Record<Name, Setting>> = {};
  for (const name of NAMES) {
    const setting = fromOptions(name, options) ?? fromEnvironment(name);
    if (setting) given[name] = setting;
  }
  const complete = NAMES.every((name) => given[name]);
  const file = options.config ?? (complete ? undefined : usualFiles.find((usual) => fs.existsSync(usual)));
  const found = { ...(file === undefined ? {} : fromFile(expandHome(file))), ...given };

  const required = (name: Name, what: string, key: string): Setting => {
    const setting = found[name];
    if (setting) return setting;
    const where = file ?? usualFiles[0] ?? 'client.toml';
    const advice = `Give --${name} or the option ${name}, set HOSTWRIGHT_${name.toUpperCase()}, or put ${key} in ${where}.`;
    throw new HostsError('ERR_BAD_CONFIG', `No ${what} is set. ${advice}`);
  };
  return {
    address: addressOf(required('server', 'server', '[server] address')),
    cert: required('cert', 'client certificate', '[tls] cert_path'),
    key: required('key', 'client key', '[tls] key_path'),
    ca: found.ca,
  };
}

function fromOptions(name: Name, options: ClientOptions): Setting | undefined {
  const value = options[name];
  return value === undefined ? undefined : { value: expandHome(value), source: `the ${name} option` };
}

function fromEnvironment(name: Name): Setting | undefined {
  for (const prefix of ['HOSTWRIGHT_', 'ROUTER_HOSTS_']) {
    const source = prefix + name.toUpperCase();
    const value = process.env[source];
    if (value) return { value: expandHome(value), source };
  }
  return undefined;
}

function fromFile(file: string): Partial<Record<Name, Setting>> {
  const toml = readToml(file);
  const found: Partial<Record<Name, Setting>> = {};
  for (const [section, names] of Object.entries(SECTIONS)) {
    const table = toml[section] ?? {};
    const keys = Object.keys(names).join(', ');
    if (typeof table !== 'object' || Array.isArray(table)) {
      throw badConfig(file, `"${section}" must be a section, [${section}], which takes ${keys}.`);
    }
    for (const [key, text] of Object.entries(table)) {
      const name = Object.hasOwn(names, key) ? names[key] : undefined;
      if (!name) throw badConfig(file, `[${section}] has no key ${quote(key)}. It takes ${keys}.`);
      if (typeof text !== 'string') throw badConfig(file, `[${section}] ${key} must be text, not ${quote(text)}.`);
      if (text === '') continue;
      const value = name === 'server' || isPem(text) ? text : path.resolve(path.dirname(file), expandHome(text));
      found[name] = { value, source: `[${section}] ${key} in ${file}` };
    }
  }
  return found;
}

export function isPem(text: string): boolean {
  return text.includes('-----BEGIN ');
}

function expandHome(file: string): string {
  return /^~($|[/\\])/.test(file) ? path.join(os.homedir(), file.slice(1)) : file;
}

/** As `host:port`. Throws `ERR_BAD_CONFIG`. */
export function addressOf({ value, source }: Setting): string {
  const text = value.trim().replace(/^https:\/\/|\/$/gi, '');
  const [, host, port = DEFAULT_PORT] =
    /^(\[[^\]]+\]|[^\s:/@?#\\]+)(?::(\d+))?$/.exec(isIPv6(text) ? `[${text}]` : text) ?? [];
  if (host !== undefined && Number(port) > 0 && URL.canParse(`https://${host}:${port}`)) return `${host}:${port}`;
  const hint = /^http:/i.test(text) ? ' The connection always uses TLS.' : '';
  throw new HostsError(
    'ERR_BAD_CONFIG',
    `${quote(withoutCredentialsOf(value, value))}, from ${source}, is not a server's address. Write it as host:port.${hint}`,
  );
}
