// The file that macOS reads. The tests' default file stands in for it.
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { macosFindings } from '../../src/doctor/entries.ts';
import { lineFindings, openFile } from '../../src/doctor/file.ts';
import { findProblems } from '../../src/document/check/problems.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { roleOf, toSettings } from '../../src/hosts/settings.ts';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { usePlatform } from '../../src/platform/current.ts';
import { macos } from '../../src/platform/macos.ts';
import { askMacos } from '../support/macos-reader.ts';
import { LOCALHOST as L, scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';

const FILE = process.env.HOSTWRIGHT_FILE;
const STOCK = '127.0.0.1\tlocalhost\n255.255.255.255\tbroadcasthost\n::1             localhost\n';

beforeAll(() => usePlatform(macos));
afterAll(() => usePlatform(undefined));

async function edit(before, queue, options) {
  writeFileSync(FILE, before);
  const { warnings } = await queue(new Hosts(options)).flush();
  return { text: textOf(FILE), warnings: warnings.map(({ code, message }) => `${code} ${message}`) };
}

const problemsOf = (text) => findProblems(new Source(Buffer.from(text)), toSettings({}).layout);

test.for([
  ['add', L, (hosts) => hosts.add('127.0.0.1', ['a', 'b']), `${L}127.0.0.1 a\n127.0.0.1 b\n`],
  ['format', '127.0.0.1 localhost a\n', (hosts) => hosts.format(), `${L}127.0.0.1 a\n`],
  ['a list', L, (hosts) => hosts.applyList('0.0.0.0 a b\n'), `${L}0.0.0.0 a\n0.0.0.0 b\n`],
  [
    'replace',
    L,
    (hosts) => hosts.replace([{ ip: '::2', names: ['a', 'b'] }], { block: 'x' }),
    `${L}\n# x\n::2 a\n::2 b\n# end x\n`,
  ],
])('%s writes one name a line', async ([, before, queue, text]) => {
  expect(await edit(before, queue)).toEqual({ text, warnings: [] });
});

test('namesPerLine, other files and text in memory keep several names on a line', async () => {
  const joined = `${L}::2 a b\n`;
  expect((await edit(L, (hosts) => hosts.add('::2', ['a', 'b']), { namesPerLine: 9 })).text).toBe(joined);
  const hostsFile = scratchFile();
  await new Hosts({ hostsFile }).add('::2', ['a', 'b']).flush();
  expect(textOf(hostsFile)).toBe(joined);
  expect(new Hosts({ noWrites: true }).add('::2', ['a', 'b']).modify(L)).toBe(joined);
  const document = HostsDocument.parse(L);
  document.add('::2', ['a', 'b']);
  expect(document.toString()).toBe(joined);
});

test('the file is known by each of its paths', () => {
  writeFileSync(FILE, L);
  const link = join(scratchDirectory(), 'link');
  symlinkSync(FILE, link);
  expect([FILE, link, '/etc/hosts', '/private/etc/hosts'].map(roleOf)).toEqual(Array(4).fill('macos'));
});

test.for([
  ['the stock file', STOCK, 'localhost', ['127.0.0.1', '::1'], []],
  ['a second name like the address', `${L}10.0.0.1 a 1b c\n`, 'c', ['10.0.0.1'], []],
  ['a third name like the address', `${L}10.0.0.1 a b 1c d\n`, 'd', [], ['2 lost-name']],
  ['the same in IPv6', `${L}fd00::5 a b foo\n`, 'foo', [], ['2 lost-name']],
  ['a lost name that has another line', `${L}10.0.0.1 a b 1c\n10.0.0.1 1c\n`, '1c', ['10.0.0.1'], ['3 duplicate']],
  ['a repeated alias', `${L}10.0.0.1 a b\n::2 a b c\n`, 'c', [], ['3 lost-name']],
  ['a line for each family', `${L}10.0.0.1 a b c\n::2 a b c\n`, 'c', ['10.0.0.1', '::2'], []],
  ['a comment that touches a name', `${L}10.0.0.1 a#b\n`, 'a', [], ['2 lost-name']],
  ['a very long line', `${L}10.0.0.1${' '.repeat(1020)}a b\n`, 'b', [], ['2 lost-name']],
  ['an alias', `${L}10.0.0.1 a b\n::2 A.\n`, 'b', ['10.0.0.1', '::2'], ['2 inherited-address']],
  ['aliases of each other', `${L}10.0.0.1 a b\n::2 b a\n`, 'b', ['::2', '10.0.0.1'], []],
])('check agrees with the model on %s', ([, text, name, addresses, problems]) => {
  expect(askMacos(text, [name])[name].any).toEqual(addresses);
  expect(problemsOf(text).map(({ line, code }) => `${line} ${code}`)).toEqual(problems);
});

test.for([
  ['a name that is there but lost', '10.0.0.1 a b 1c\n', (hosts) => hosts.add('10.0.0.1', '1c'), /^line-skipped.* 1c /],
  ['an alias that gains an address', '10.0.0.1 a b\n', (hosts) => hosts.add('::2', 'a'), /^shadowed.* b an alias.*::2/],
  ['a new first name', '10.0.0.1 a b c\n::2 b\n', (hosts) => hosts.removeHost('a'), /c an alias of b/],
  ['an address that a name keeps', '10.0.0.1 a b\n::2 a\n::2 b\n', (hosts) => hosts.remove('::2', 'b'), /gets ::2/],
  ['a renamed name', '10.0.0.1 a b c\n', (hosts) => hosts.edit('c', { name: '1c' }), /does not read 1c/],
])('an edit warns of %s', async ([, before, queue, warning]) => {
  expect((await edit(before, queue)).warnings).toEqual([expect.stringMatching(warning)]);
});

test('a replace warns of its own names, even if macOS misread them before', async () => {
  const queue = (hosts) => hosts.replace([{ ip: '10.0.0.2', names: ['a', 'b'] }], { block: 'x' });
  const { warnings } = await edit('fd00::1 a\n# x\n10.0.0.1 a b\n# end x\n', queue, { namesPerLine: 9 });
  expect(warnings).toEqual([expect.stringMatching(/b an alias of a.*fd00::1/)]);
});

test('an edit is silent about what macOS misread before', async () => {
  const { warnings } = await edit('10.0.0.1 a b c 1d\n::2 a\n', (hosts) => hosts.removeHost('c'));
  expect(warnings).toEqual([]);
});

test('a packed list gets a few warnings and a count', async () => {
  const list = Array.from({ length: 90 }, (_, at) => `0.0.0.0 0${at}.test\n`).join('');
  const { warnings } = await edit(L, (hosts) => hosts.applyList(list, { pack: true }), { namesPerLine: 9 });
  expect(warnings).toHaveLength(5);
  expect(warnings[4]).toContain('65 more');
});

test('the doctor names a lost name and an inherited address', async () => {
  writeFileSync(FILE, `${L}10.0.0.1 a b 1c\n::2 a\n`);
  const file = await openFile(FILE);
  const codes = (findings) => findings.map(({ code }) => code);
  expect(codes(lineFindings(file))).toEqual(['lost-name', 'inherited-address']);
  expect(['a', 'b', '1c'].map((name) => codes(macosFindings(file, name)))).toEqual([
    [],
    ['inherited-address'],
    ['lost-name'],
  ]);
});
