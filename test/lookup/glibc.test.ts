// glibc reads a scratch file that is bound over /etc/hosts in a private mount namespace.
import { readFileSync } from 'node:fs';
import { SocketAddress } from 'node:net';
import fc from 'fast-check';
import { beforeEach, expect, test } from 'vitest';
import { Hosts, readHosts } from '../../src/index.ts';
import { resolveIn } from '../../src/lookup/resolution.ts';
import { needs, skipFor } from '../support/needs.ts';
import { hostwright, run } from '../support/processes.ts';
import { scratchFile } from '../support/scratch.ts';

const NAMES = ['a.test', 'B.test', 'c', 'd_d.test', 'a.test.', 'a'];
const ADDRESSES = ['10.0.0.1', '10.0.0.2', '0.0.0.0', 'fd00::1', 'fd00::2'];

// `ahostsv4` is getaddrinfo. `hosts` asks for IPv6 first and, unlike `ahostsv6`, does not map IPv4 answers.
// -A drops AI_ADDRCONFIG, so that the machine's own addresses do not matter.
const SCRIPT = `
  mount --bind "$1" /etc/hosts
  if [ -e /etc/host.conf ]; then mount --bind "$2" /etc/host.conf; fi
  shift 2
  for word; do
    getent -A -s files ahostsv4 "$word" || true; echo @
    getent -s files hosts "$word" || true; echo @@
  done`;

beforeEach((context) => {
  needs(context, 'mounts', 'getent');
  if (!process.report.getReport().header.glibcVersionRuntime) skipFor(context, 'glibc');
});

const isAddress = (word) => /^[\d.]+$|:/.test(word);
const canonical = (ip) => new SocketAddress({ address: ip, family: ip.includes(':') ? 'ipv6' : 'ipv4' }).address;

/** For a name, its addresses by family. For an address, the names of its line. */
async function glibc(file, words) {
  const args = ['-m', '--propagation', 'private', 'sh', '-ec', SCRIPT, 'sh', file, scratchFile(''), ...words];
  const ran = await run('unshare', args, { env: { RESOLV_MULTI: 'on', LC_ALL: 'C' } });
  expect(ran.status, ran.stderr).toBe(0);
  const answers = ran.stdout.split('@@\n');
  return words.map((word, at) => {
    const [v4, any] = answers[at].split('@\n').map((text) =>
      text
        .split('\n')
        .filter(Boolean)
        .map((row) => row.trim().split(/ +/)),
    );
    if (isAddress(word)) return any[0]?.slice(1) ?? [];
    const ips = (rows) => [...new Set(rows.map(([ip]) => ip))];
    // getaddrinfo sorts by the machine's routes, so the order of the file shows only in `hosts`.
    return { v4: ips(v4).sort(), preferred: ips(any) };
  });
}

function expected(word, entries) {
  if (isAddress(word)) return entries.find(({ state }) => state === 'wins')?.names ?? [];
  const [v4, v6] = [4, 6].map((family) => {
    const inState = (wanted) => entries.filter((entry) => entry.family === family && entry.state === wanted);
    return [...new Set([...inState('wins'), ...inState('loses')].map(({ ip }) => canonical(ip)))];
  });
  return { v4: v4.toSorted(), preferred: v6.length > 0 ? v6 : v4 };
}

async function agree(
  file,
  entriesFor = async (word) => (await resolveIn(file, word)).entries,
  words = [...NAMES, ...ADDRESSES],
) {
  const [theirs, table] = [await glibc(file, words), await readHosts(file)];
  for (const [at, word] of words.entries()) {
    const about = `${word} in ${JSON.stringify(readFileSync(file, 'latin1'))}`;
    expect(expected(word, await entriesFor(word)), about).toEqual(theirs[at]);
    if (isAddress(word)) expect(table.byAddress(word)[0], about).toBe(theirs[at][0]);
    else expect(table.byName(word, { family: 4 }).sort(), about).toEqual(theirs[at].v4);
  }
}

const gap = fc.constantFrom(' ', '\t', '   ', ' \t', '\f', '\v', ' \r');
const generatedLine = fc
  .tuple(
    fc.constantFrom('', '', '', '', ' ', '\t', '#', '# '),
    fc.constantFrom(...ADDRESSES, ...ADDRESSES, 'FD00:0::01', '10.1', '010.0.0.1', '10.0.0.256', '10.0.0.1:80', 'c'),
    fc.array(fc.tuple(gap, fc.constantFrom(...NAMES, 'A.TEST', 'b.test', '*.test', 'c\u00a0a', 'é')), {
      minLength: 1,
      maxLength: 4,
    }),
    fc.constantFrom('', '', ' ', '#a', ' # c a.test'),
    fc.constantFrom('\n', '\n', '\r\n', '\n\n'),
  )
  .map((parts) => parts.flat(2).join(''));
const FILES = fc
  .sample(fc.array(generatedLine, { minLength: 4, maxLength: 14 }), { seed: 4, numRuns: 16 })
  .map((lines, at) => (at % 2 ? lines.join('') : lines.join('').replace(/\n$/, '')));

test('glibc agrees on generated files', async () => {
  for (const text of FILES) await agree(scratchFile(text));
});

test('glibc agrees with what the command prints', async () => {
  const file = scratchFile(FILES.join('\n'));
  const printed = async (word) => JSON.parse((await hostwright(['resolve', word, '--json', '--file', file])).stdout);
  await agree(file, printed, ['a.test', 'absent.test', 'fd00::1']);
});

test('glibc agrees after each kind of edit, and sees its effect', async () => {
  const hostsFile = scratchFile('10.0.0.1\tc  B.test # two\r\nfd00::2 c\r\n10.0.0.2 d_d.test');
  const hosts = new Hosts({ hostsFile });
  const block = new Hosts({ hostsFile, header: 'shop', footer: true });
  const steps = [
    [() => hosts.add('10.0.0.2', 'a.test'), ['10.0.0.2']],
    [() => hosts.add('fd00::1', 'a.test', { comment: 'six' }), ['fd00::1']],
    [() => hosts.disable('a.test', { family: 6 }), ['10.0.0.2']],
    [() => hosts.set('10.0.0.1', 'a.test'), ['10.0.0.1']],
    [() => hosts.toggle('a.test'), ['fd00::1']],
    [() => hosts.remove('fd00::1', '*'), []],
    [() => hosts.enable('a.test'), ['10.0.0.1']],
    [() => hosts.edit('a.test', { ip: '0.0.0.0' }), ['0.0.0.0']],
    [() => block.replace([{ ip: '10.0.0.2', names: ['a.test', 'a'] }]), ['0.0.0.0', '10.0.0.2']],
    [() => hosts.edit('c', { name: 'a.test' }), ['fd00::2']],
    [() => hosts.removeHost(/^a\./), []],
  ];
  for (const [edit, preferred] of steps) {
    await edit().flush();
    await agree(hostsFile);
    expect((await glibc(hostsFile, ['a.test']))[0].preferred, String(edit)).toEqual(preferred);
  }
});

test.for([
  ['a zone', 'fe80::1%lo a.test\n', ['fe80::1%lo'], []],
  ['a byte-order mark', '\ufeff10.0.0.1 a.test\n', ['10.0.0.1'], []],
  ['UTF-16', Buffer.from('\ufeff10.0.0.1 a.test\n', 'utf16le'), ['10.0.0.1'], []],
  ['CR line ends', '10.0.0.1 b.test\r10.0.0.2 a.test\r', ['10.0.0.2'], ['10.0.0.1']],
  ['a NUL byte', '10.0.0.1 a.test\0\n', [], ['10.0.0.1']],
  ['::1 asked for as IPv4', '::1 a.test\n', ['::1'], ['127.0.0.1', '::1']],
  ['a mapped address asked for as IPv4', '::ffff:1.2.3.4 a.test\n', ['::ffff:1.2.3.4'], ['1.2.3.4', '::ffff:1.2.3.4']],
  ['an international name', '10.0.0.1 xn--bcher-kva.test\n', ['10.0.0.1'], [], 'bücher.test'],
])('differs on purpose for %s', async ([, content, ours, theirs, name = 'a.test']) => {
  const file = scratchFile(content);
  const [{ v4, preferred }] = await glibc(file, [name]);
  expect([(await readHosts(file)).byName(name), [...new Set([...v4, ...preferred])]]).toEqual([ours, theirs]);
});

test('differs on purpose for an address on several lines', async () => {
  const file = scratchFile('10.0.0.1 a\n10.0.0.1 b\n10.0.0.2\n10.0.0.2 c\n');
  const table = await readHosts(file);
  expect(await glibc(file, ['10.0.0.1', '10.0.0.2'])).toEqual([['a'], []]);
  expect([table.byAddress('10.0.0.1'), table.byAddress('10.0.0.2')]).toEqual([['a', 'b'], ['c']]);
});
