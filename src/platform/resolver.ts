// The system's resolver: what it answers, and how it is set up.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import { attempt } from '../errors.ts';
import { platform } from './current.ts';
import { type HostsOrder, NSSWITCH, parseHostsOrder } from './nsswitch.ts';
import { evalWords } from './runtime.ts';

/** What `getaddrinfo` gave for a name. */
export interface SystemAnswer {
  addresses: string[];
  /** Why there are none, such as `ENOTFOUND`. `ETIMEOUT` means that we stopped waiting. */
  error?: string;
}

export const ANSWER_SECONDS = 8;

const ASK = `
for (const name of JSON.parse(process.argv.at(-1))) {
  require('node:dns').lookup(name, { all: true }, (error, found = []) => {
    console.log(JSON.stringify([name, { addresses: [...new Set(found.map((one) => one.address))], error: error?.code }]));
  });
}`;

function textOf(file: string): string {
  return attempt(() => fs.readFileSync(file, 'utf8')) ?? '';
}

/** A lookup cannot be cancelled and would keep us from exiting, so another process makes it. */
export function askSystem(names: readonly string[], extra?: NodeJS.ProcessEnv): Promise<Map<string, SystemAnswer>> {
  if (names.length === 0) return Promise.resolve(new Map());
  // Node gives lookups half of its threads, and one that hangs must not hold up the others.
  const env = { ...process.env, ...extra, NODE_OPTIONS: '', UV_THREADPOOL_SIZE: String(2 * names.length) };
  const options = { env, timeout: 1000 * ANSWER_SECONDS, killSignal: 'SIGKILL', windowsHide: true } as const;
  const [program = '', ...args] = evalWords(ASK);
  return new Promise((resolve, reject) => {
    execFile(program, [...args, JSON.stringify(names)], options, (error, stdout) => {
      if (error && !error.killed) return reject(error);
      const lines = stdout.split('\n').slice(0, -1);
      const given = new Map(lines.map((line) => JSON.parse(line) as [string, SystemAnswer]));
      resolve(new Map(names.map((name) => [name, given.get(name) ?? { addresses: [], error: 'ETIMEOUT' }])));
    });
  });
}

/** glibc leaves nscd out if LOCALDOMAIN is set. Set to the usual search list, it changes nothing else. */
export function askPastNscd(names: readonly string[]): Promise<Map<string, SystemAnswer>> {
  const search = [...textOf('/etc/resolv.conf').matchAll(/^(?:search|domain)[ \t]+(.*)/gm)].at(-1)?.[1];
  return askSystem(names, { LOCALDOMAIN: process.env.LOCALDOMAIN ?? search ?? '' });
}

/** Whose rules for reading the file apply, if they are among those that we know. */
export function resolverKind(): 'glibc' | 'musl' | 'Windows' | undefined {
  if (!platform().hostsFile().startsWith('/')) return 'Windows';
  const libraries = textOf('/proc/self/maps');
  if (libraries.includes('/ld-musl-')) return 'musl';
  return /\/libc[.-]/.test(libraries) ? 'glibc' : undefined;
}

export function hostsOrder(): HostsOrder | undefined {
  const kind = resolverKind();
  return kind === 'musl' || kind === 'Windows' ? undefined : parseHostsOrder(textOf(NSSWITCH));
}

/** The file that tells systemd-resolved not to read the hosts file, if one does. */
export function resolvedIgnoresHosts(): string | undefined {
  const main = '/etc/systemd/resolved.conf';
  const dropIns = new Map<string, string>();
  for (const directory of ['/usr/lib', '/run', '/etc'].map((root) => `${root}/systemd/resolved.conf.d`)) {
    for (const name of attempt(() => fs.readdirSync(directory)) ?? []) {
      if (name.endsWith('.conf')) dropIns.set(name, `${directory}/${name}`);
    }
  }
  const files = [main, ...[...dropIns.keys()].sort().map((name) => dropIns.get(name) as string)];
  const settings = files.flatMap((file) =>
    [...textOf(file).matchAll(/^[ \t]*ReadEtcHosts[ \t]*=[ \t]*(\w+)/gm)].map(([, value = '']) => ({ file, value })),
  );
  const last = settings.at(-1);
  return last && /^(no?|f(alse)?|off|0)$/i.test(last.value) ? last.file : undefined;
}

/** Whether programs of other users are kept from reading a file. Windows' modes do not say. */
export function isPrivate({ mode }: fs.BigIntStats): boolean {
  return resolverKind() !== 'Windows' && (Number(mode) & 0o004) === 0;
}

/** Whether a container engine supplies this file. */
export function comesFromEngine(real: string): boolean {
  return ['/.dockerenv', '/run/.containerenv'].some(fs.existsSync) && !!platform().isMountPoint?.(real);
}
