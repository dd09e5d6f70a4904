import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { platform, usePlatform } from '../../src/platform/current.ts';
import { flushCache } from '../../src/platform/dns-caches.ts';
import { linux } from '../../src/platform/linux.ts';
import { macos } from '../../src/platform/macos.ts';
import { windows } from '../../src/platform/windows.ts';
import { wsl } from '../../src/platform/wsl.ts';
import { needs } from '../support/needs.ts';
import { hostwright, PROJECT } from '../support/processes.ts';
import { scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';

afterEach(() => {
  usePlatform(undefined);
  vi.unstubAllEnvs();
});

function standIns(names, suffix = '') {
  const bin = scratchDirectory();
  for (const name of names) {
    writeFileSync(join(bin, name + suffix), `#!/bin/sh\necho ${name} "$@" >> "${bin}/calls"\n`, { mode: 0o755 });
  }
  return bin;
}

/** Flushes with stand-ins for the system's programs, and gives how they were called. PATH holds namesakes. */
function flushWith(given, programs) {
  const [system, namesakes] = [1, 2].map(() => standIns(programs, given.programSuffixes.at(-1)));
  usePlatform({ ...given, systemDirectories: () => [system] });
  vi.stubEnv('PATH', namesakes);
  for (const cache of platform().runningCaches()) flushCache(cache);
  return textOf(join(system, 'calls'));
}

test.for([
  ['macOS', macos, ['dscacheutil', 'killall'], 'dscacheutil -flushcache\nkillall -HUP mDNSResponder\n'],
  ['Windows', windows, ['ipconfig'], 'ipconfig /flushdns\n'],
])("a flush on %s calls the system's programs", ([, given, programs, calls], context) => {
  needs(context, 'linux');
  expect(flushWith(given, programs)).toBe(calls);
});

test('a flush names the program that is missing', () => {
  expect(() => flushWith(windows, [])).toThrow('ipconfig is not installed');
});

test('a program is never found through an empty or relative entry of PATH', async (context) => {
  needs(context, 'linux');
  const [cwd, installed] = [standIns(['docker']), standIns(['docker'])];
  const PATH = `:.:../${basename(cwd)}`;
  const sync = (env) => hostwright(['docker', '--file', scratchFile()], { cwd, env });
  expect(await sync({ PATH })).toMatchObject({ status: 1, stderr: expect.stringContaining('Cannot find the docker') });
  await sync({ PATH: `${PATH}:${installed}` });
  expect([cwd, installed].map((bin) => readdirSync(bin).includes('calls'))).toEqual([false, true]);
});

test.for([
  ['Windows', windows, 'System32/drivers/etc', 2, ['dns-client']],
  ['Windows', windows, 'System32/drivers/etc', 0.5, []],
  ['Windows', windows, 'lists', 2, []],
  ['WSL', wsl, 'System32/drivers/etc', 2, ['dns-client']],
  ['WSL', wsl, 'etc', 2, []],
  ['Linux', linux, 'System32/drivers/etc', 2, []],
])('the warnings on %s for a file that is large (%#)', async ([, given, directory, megabytes, codes]) => {
  const root = scratchDirectory();
  const hostsFile = join(root, directory, 'hosts');
  mkdirSync(dirname(hostsFile), { recursive: true });
  writeFileSync(hostsFile, `#${'-'.repeat(1022)}\n`.repeat(1024 * megabytes));
  vi.stubEnv('SystemRoot', root);
  usePlatform(given);
  const hosts = new Hosts({ hostsFile }).add('10.0.0.1', 'a.test');
  for (const { warnings } of [await hosts.preview(), await hosts.flush()]) {
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  }
});

test.for([
  ['macOS', 'app.local', macos, [{ code: 'mdns-local', message: expect.stringMatching(/^app\.local: macOS/) }]],
  ['macOS', 'app.test', macos, []],
  ['Linux', 'app.local', linux, []],
])('the warnings on %s for %s', async ([, name, given, warnings]) => {
  usePlatform(given);
  expect((await new Hosts({ hostsFile: scratchFile() }).add('127.0.0.1', name).flush()).warnings).toEqual(warnings);
});

test.for([
  ['Windows', windows, '\r\n'],
  ['Linux', linux, '\n'],
])('a file without a line end gets that of %s', ([, given, eol]) => {
  usePlatform(given);
  expect(new Hosts({ noWrites: true }).add('::1', 'a').modify('')).toBe(`::1 a${eol}`);
});

test('only platform/ asks which system this is', () => {
  const ASKS =
    /\b(process|os)\.(platform|type|EOL)\b|\b(platform|EOL)\b[^;]*from '(node:)?(os|process)'|WSL_|\/run\/WSL|'(win32|darwin)'/;
  const asking = readdirSync(join(PROJECT, 'src'), { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith('.ts') && ASKS.test(textOf(join(PROJECT, 'src', file))));
  // `HostsDocument.parse` has no caller of ours to hand it a line end, so it takes Node's.
  expect(asking.sort()).toEqual(['platform/current.ts', 'platform/wsl.ts']);
});
