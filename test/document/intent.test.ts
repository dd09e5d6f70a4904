import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Hosts, HostsDocument, temporaryHosts } from '../../src/index.ts';
import { LOCALHOST as L, scratchFile, textOf } from '../support/scratch.ts';
import { SAME, table, update } from './cases.ts';

describe('a comment that starts with an address', () => {
  test.each([
    '10.0.0.6 replaces db.test next week',
    '10.0.0.6 is the new db.test',
    '10.0.0.6 formerly db.test',
    '10.0.0.6 ersetzt db.test ab Montag',
    '10.0.0.6 takes over db.test',
    '10.0.0.6 db.test deprecated',
    '10.0.0.6 old office printer',
    '10.0.0.6 decommissioned.',
    '102.54.94.97 rhino.acme.com',
  ])('is a sentence: %s, and as an entry it still comes back on', (text) => {
    expect(HostsDocument.parse(`# ${text}\n`).entries()).toEqual([]);
    const off = HostsDocument.parse(`${text}\n`);
    off.disable(/^/);
    const on = HostsDocument.parse(off.toString());
    expect(on.entries()).toMatchObject([{ enabled: false }]);
    on.enable(/^/);
    expect(on.toString()).toBe(`${text}\n`);
  });

  test.each([
    'db cache queue',
    'box box.test',
    'web app.test api',
    'the.test the',
    'next.test next old.test old',
    'a b c',
    'a.test.',
  ])('is an entry: %s', (names) => expect(HostsDocument.parse(`# 10.0.0.1 ${names}\n`).entries()).toHaveLength(1));

  // biome-ignore format: a case a line
  table([
    ['keeps its block', '# x\n# ::1 needs the vpn\n::1 a\n# end x\n', ['removeHost', 'a'], '# x\n# ::1 needs the vpn\n# end x\n'],
    ['does not end an open block', '# x\n# ::1 needs the vpn\n::1 a\n', ['disable', 'a'], '# x\n# ::1 needs the vpn\n# ::1 a\n', { header: 'x' }],
  ]);
});

// biome-ignore format: a case a line
describe('a comment follows the names of its line', () => {
  table([
    ['when all of them move', '::1 a b  #why\n', ['set', '::2', ['a', 'b']], '::2 a b  #why\n'],
    ['not when one stays', '::1 a b # why\n', ['set', '::2', 'a'], '::1 b # why\n::2 a\n'],
    ['onto a mapping that is there', '::1 a # why\n::2 a b\n', ['set', '::2', 'a'], '::2 b\n::2 a # why\n'],
    ['unless another is given', '::1 a # why\n', ['set', '::2', 'a', { comment: 'new' }], '::2 a # new\n'],
    ["not out of a program's block", '::9 z\n# BEGIN x\n::1 a # tag\n# END x\n', ['set', '::2', 'a'], '::9 z\n::2 a\n# BEGIN x\n# END x\n'],
  ]);
});

// biome-ignore format: a case a line
describe('a name that moves stays where it was', () => {
  table([
    ['in its block', '# x\n::1 a\n# end x\n::9 z\n', ['set', '::2', 'a'], '# x\n::2 a\n# end x\n::9 z\n'],
    ['under its heading', '# Databases\n::1 a\n\n# Web\n::9 z\n', ['set', '::2', 'a'], '# Databases\n::2 a\n\n# Web\n::9 z\n'],
    ['just below a line that it shares', '# x\n::1 a b\n# end x\n', ['set', '::2', 'a'], '# x\n::1 b\n::2 a\n# end x\n'],
    ['in its column', '10.0.0.1     a\n::9 z\n', ['set', '10.0.0.200', 'a'], '10.0.0.200   a\n::9 z\n'],
    ['on the first of its lines', '::1 a\n::9 z\n::3 a\n', ['set', '::2', 'a'], '::2 a\n::9 z\n'],
    ['with a new name that is given beside it', '::1 box\n::9 z\n', ['set', '::2', ['box.test', 'box']], '::2 box.test box\n::9 z\n'],
    ['but brings no new name into a block', '::9 z\n# x\n::1 a\n# end x\n', ['set', '::2', ['a', 'b']], '::9 z\n::2 b\n# x\n::2 a\n# end x\n'],
    ['unless it joins a line', '::1 a\n::2 z\n', ['set', '::2', 'a'], '::2 z a\n'],
    ["or stood in a sync's block", '::9 z\n# hostwright docker\n::1 a b\n# end hostwright docker\n', ['set', '::2', 'a'], '::9 z\n::2 a\n# hostwright docker\n::1 b\n# end hostwright docker\n'],
    ['or the instance has a block for it', '::1 a\n::9 z\n', ['set', '::2', 'a'], '::9 z\n\n# x\n::2 a\n', { header: 'x', scope: 'file' }],
  ]);
});

// biome-ignore format: a case a line
describe('choosing', () => {
  const blocks = (dev, stage) => `# dev\n${dev}::1 a\n${dev}::1 z\n# end dev\n# stage\n${stage}::2 a\n# end stage\n# same\n::2 a\n# end same\n`;
  table([
    ['one address', '::1 a b\n# ::2 a\n', ['enable', 'a', { ip: '::2', disableOthers: 'entries' }], '# ::1 a\n::1 b\n::2 a\n'],
    ['one block', blocks('', '# '), ['enable', /^/, { block: 'stage', disableOthers: 'blocks' }], blocks('# ', '')],
    ["leaves another tool's block on", '# BEGIN x\n::1 a\n# END x\n# b\n::2 a\n# end b\n', ['enable', /^/, { block: 'b', disableOthers: 'blocks' }], SAME],
  ]);
});

// biome-ignore format: a case a line
describe('the guard', () => {
  table([
    ['keeps localhost', L, ['removeHost', 'localhost'], 'ERR_LOCALHOST'],
    ['keeps it for each family', `${L}::1 localhost\n`, ['remove', '::1', '*'], 'ERR_LOCALHOST'],
    ['lets a second line go', `${L}127.0.0.1 localhost b\n`, ['edit', 'b', { name: 'c' }], `${L}127.0.0.1 localhost c\n`],
    ['judges the whole batch', `${L}::2 a\n`, [['removeHost', 'localhost'], ['add', '127.0.0.1', 'localhost']], `::2 a\n${L}`],
    ['keeps the entries under a heading', '# x\n::1 a\n', ['replace', []], 'ERR_HEADING', { header: 'x' }],
    ['keeps the heading itself', '# x\n::1 a\n', ['removeHost', 'a'], '# x\n', { header: 'x', footer: true }],
    ['knows an open block by its title', '# x (hostwright)\n::1 a\n', ['replace', []], '', { header: 'x (hostwright)' }],
  ], { guard: true });
});

// biome-ignore format: a case a line
test.each([
  ['an address of the other family that a move leaves', '10.0.0.1 n\nfd00::1 n\n', ['set', '10.0.0.2', 'n'], 'shadowed'],
  ['no second address of one machine', 'fd00::1 n\n', ['set', '10.0.0.2', 'n']],
  ['no loopback twin', '10.0.0.1 n\n::1 n\n', ['set', '127.0.0.1', 'n']],
  ['a later loopback line', '10.0.0.1 a\n127.0.0.1 n\n', ['add', '10.0.0.1', 'n'], 'shadowed'],
  ['a line below a replaced block', '# x\n::2 a\n# end x\n::1 n\n', ['replace', [{ ip: '::2', names: 'n' }], { block: 'x' }], 'shadowed'],
  ['a mapping that is there but loses', '::1 n\n::2 n\n', ['add', '::2', 'n'], 'shadowed'],
  ['an entry that is on but loses', '::1 n\n::2 n\n', ['enable', 'n', { ip: '::2' }], 'shadowed'],
  ['an indented line', ' ::1 n\n', ['add', '::1', 'n'], 'line-skipped'],
  ['another case', '::1 N\n', ['add', '::1', 'n'], 'line-skipped'],
  ['a last line with no line break', '::1 n', ['add', '::1', 'n'], 'line-skipped'],
  ['an entry that comes to follow a byte-order mark', '\ufeff::1 a\n::2 n\n', ['removeHost', 'a'], 'line-skipped'],
  ['no entry that was behind the mark before', '\ufeff::1 a\n::2 n\n', ['removeHost', 'n']],
  ['an IPv4 address beside a mapped one', '10.0.0.1 n\n', ['set', '::ffff:10.0.0.2', 'n'], 'shadowed'],
  ['a mapped address beside an IPv4 one', '::ffff:10.0.0.2 n\n', ['add', '10.0.0.1', 'n'], 'shadowed'],
  ['a rival of a new name, when only a disabled entry moves', '10.0.0.1 n\n# 10.0.0.2 a\n::1 a\n', ['edit', 'a', { ip: '10.0.0.3', name: 'n' }], 'shadowed'],
  ['a zone', '', ['add', 'fe80::1%eth0', 'n'], 'line-skipped'],
  ['a name that is outside the block too', '::1 n\n# x\n::1 n\n# end x\n', ['disable', 'n', { block: 'x' }], 'still-resolves'],
  ["another tool's block", '# BEGIN x\n::1 n\n# END x\n', ['removeHost', 'n'], 'other-owner'],
  ['WSL', '# This file was automatically generated by WSL.\n', ['add', '::1', 'n'], 'generated-file'],
  ['Ansible', '# Ansible managed\n', ['add', '::1', 'n'], 'generated-file'],
  ['no tool that only has a block', '# BEGIN managed by x\n::2 a\n# END managed by x\n', ['add', '::1', 'n']],
])('a warning points out %s', async (...[, before, call, code]) => {
  expect((await update(before, [call])).warnings.map((warning) => warning.code)).toEqual(code ? [code] : []);
});

test('a longer name leaves a line that it would make too long for musl', async () => {
  const filler = ` ${'f'.repeat(49)}`.repeat(10);
  const { bytes } = await update(`::1 a${filler} z\n`, [['edit', 'a', { name: 'longer.test' }]]);
  expect(String(bytes)).toBe(`::1${filler} z\n::1 longer.test\n`);
});

test('a name that only a lease or a sync holds is added for good', async () => {
  const hostsFile = scratchFile();
  const lease = await temporaryHosts([{ ip: '::1', names: 'a.test' }], { hostsFile });
  const sync = new Hosts({ hostsFile, header: 'lan', synced: true });
  await sync.replace([{ ip: '::2', names: 'b.test' }]).flush();
  await new Hosts({ hostsFile }).add('::1', 'a.test').set('::2', 'b.test').flush();
  await Promise.all([lease.release(), sync.replace([]).flush()]);
  expect(textOf(hostsFile)).toBe(`${L}::1 a.test\n::2 b.test\n`);
});

test.each(['# x\n', '# end x\n'])('a writer puts back the lost line %j, and leaves its neighbours', async (marker) => {
  const hostsFile = scratchFile();
  const hosts = new Hosts({ hostsFile, header: 'x', guard: true });
  await hosts.replace([{ ip: '::1', names: 'old' }]).flush();
  writeFileSync(hostsFile, `${textOf(hostsFile).replace(marker, '')}::9 mine\n`);
  const { warnings } = await hosts.replace([{ ip: '::2', names: 'new' }]).flush();
  expect(textOf(hostsFile)).toBe(`${L}\n# x\n::2 new\n# end x\n::9 mine\n`);
  expect(warnings).toMatchObject([{ code: 'marker-restored' }]);
});

test('a result has the net changes, with their old values', async () => {
  const many = Array.from({ length: 30 }, (_, index) => `n${index}`);
  const { changes } = await update('::1 moves goes\n::2 sleeps\n# ::3 wakes\n::4 noted # old\n', [
    ['set', '::9', 'moves'],
    ['add', '::8', ['brief', ...many]],
    ['removeHost', ['goes', 'brief']],
    ['toggle', ['sleeps', 'wakes']],
    ['edit', 'noted', { comment: 'new' }],
  ]);
  expect(changes.counts).toEqual({ added: 30, removed: 1, moved: 1, enabled: 1, disabled: 1, commented: 1 });
  expect(changes.first).toHaveLength(25);
  expect(changes.first).toContainEqual({ type: 'moved', name: 'moves', ip: '::9', from: '::1', enabled: true });
  expect(changes.first).toContainEqual({
    type: 'commented',
    name: 'noted',
    ip: '::4',
    from: 'old',
    comment: 'new',
    enabled: true,
  });
});
