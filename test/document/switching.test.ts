import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { HostsDocument } from '../../src/index.ts';
import { runs } from './arbitraries.ts';
import { SAME, table, update } from './cases.ts';

const BOX = '127.0.1.1\tbox.example.test  box # me\n';
const ADS = { header: 'ads', footer: true };
const block = (...lines) => `# ads\n${lines.map((line) => `${line}\n`).join('')}# end ads\n`;
const [PAUSE, RESUME] = [
  ['disable', /^/],
  ['enable', /^/],
];

/** Each step is a write of its own. */
function edited(text, steps, options) {
  return steps.reduce((before, calls) => {
    const document = HostsDocument.parse(before, options);
    for (const [method, ...given] of Array.isArray(calls[0]) ? calls : [calls]) document[method](...given);
    return document.toString();
  }, text);
}

describe('off, then on', () => {
  test('gives a line back, in whatever order its names are given', () => {
    const names = ['box.example.test', 'box', 'c', 'd.test'];
    const line = '::1\tbox.example.test  box\tc d.test # me\n';
    const order = fc.shuffledSubarray(names, { minLength: names.length });
    const law = (off, on) => {
      const disabled = edited(line, [off.map((name) => ['disable', name])]);
      expect(disabled).toBe(`# ${line}`);
      expect(edited(disabled, [on.map((name) => ['enable', name])])).toBe(line);
    };
    fc.assert(fc.property(order, order, law), runs(100));
  });

  test.each(['box', 'box.example.test'])('of %s keeps the short name behind the full one', (name) => {
    const off = edited(BOX, [['disable', name]]);
    expect(HostsDocument.parse(off).entries(name)).toMatchObject([{ enabled: false, names: [name] }]);
    expect(edited(off, [['enable', name]])).toBe('127.0.1.1\tbox.example.test box # me\n');
  });

  test.each([
    ['a', '::1 a # x\n::1 b c # x\n'],
    ['b', '::1 a c # x\n::1 b\n'],
  ])('of %s keeps the first name and the comment', (name, expected) => {
    expect(
      edited('::1 a b c # x\n', [
        ['disable', name],
        ['enable', name],
      ]),
    ).toBe(expected);
  });

  test('joins no lines that were apart', () => {
    const text = '::1 box.example.test\n::1 box\n';
    expect(
      edited(text, [
        ['disable', 'box'],
        ['enable', 'box'],
      ]),
    ).toBe(text);
  });
});

describe('a pause', () => {
  const MIXED = block('::1 a', '#::2 a # old', '# \t::3 the vpn', '  # ::4 b c', '::5 d', '::6 d');
  const paused = edited(MIXED, [PAUSE], ADS);
  const live = (text) =>
    HostsDocument.parse(text)
      .entries()
      .flatMap(({ ip, names, enabled }) => (enabled ? `${ip} ${names}` : []));

  test('switches all off, and loses no entry', () => {
    expect(live(paused)).toEqual([]);
    expect(HostsDocument.parse(paused).entries()).toHaveLength(6);
  });

  test.each([
    ['on', [RESUME]],
    ['off again, then on', [PAUSE, RESUME]],
    ['toggle', [['toggle', /^/]]],
    ['a name with an old address on, then all', [['enable', 'a'], RESUME]],
    ['one name on, then all', [['enable', 'd'], RESUME]],
  ])('ends with the same bytes: %s', (_, steps) => {
    expect(edited(paused, steps, ADS)).toBe(MIXED);
  });

  test('of the other blocks ends in the same way', () => {
    const both = `${MIXED}# b\n# ::9 a\n# end b\n`;
    const only = (title) => ['enable', /^/, { block: title, disableOthers: 'blocks' }];
    expect(live(edited(both, [only('b')]))).toEqual(['::9 a']);
    expect(edited(both, [only('b'), only('ads')])).toBe(both);
  });

  test.each([
    [
      ['add', '::7', 'n', { keepOff: true }],
      ['::1 a', '::5 d', '::6 d', '::7 n'],
    ],
    [
      ['set', '::7', 'd', { keepOff: true }],
      ['::1 a', '::7 d'],
    ],
    [
      [
        'replace',
        [
          { ip: '::7', names: 'n' },
          { ip: '::8', names: 'm', enabled: false },
        ],
        { keepOff: true },
      ],
      ['::7 n'],
    ],
    [['applyList', '::7 n\n# ::8 m\n', { mode: 'replace', keepOff: true }], ['::7 n']],
    [
      ['applyList', '::7 a\n# ::8 m\n', { keepOff: true }],
      ['::7 a', '::5 d', '::6 d'],
    ],
  ])('outlasts %j', async (call, whenOn) => {
    const { bytes, warnings } = await update(paused, [call], ADS);
    expect([live(bytes), warnings]).toEqual([[], []]);
    expect(live(edited(bytes, [RESUME], ADS))).toEqual(whenOn);
    expect((await update(bytes, [call], ADS)).changed).toBe(false);
  });

  test.each([[['add', '::7', 'n']], [['applyList', '::7 n\n', { mode: 'replace' }]]])(
    'is ended by %j, which says so',
    async (call) => {
      expect((await update(paused, [call], ADS)).warnings).toMatchObject([{ code: 'pause-ended' }]);
      expect((await update(MIXED, [call], ADS)).warnings).toEqual([]);
    },
  );

  test('leaves a second address off in a block that is partly on, and says so', async () => {
    const { bytes, warnings } = await update(block('::1 a', '# ::2 a b', '# 10.0.0.1 a'), [RESUME], ADS);
    expect(live(bytes)).toEqual(['::1 a', '::2 b', '10.0.0.1 a']);
    expect(warnings[0]).toMatchObject({ code: 'left-off', message: expect.stringContaining('a at ::2') });
  });

  // biome-ignore format: a case a line
  table([
    ['of a block that is all on needs no marks', block('::1 a', '::2 a'), PAUSE, block('# ::1 a', '# ::2 a')],
    ['with no marks ends for all entries', block('# ::1 a', '# ::2 a'), RESUME, block('::1 a', '::2 a')],
    ['does not begin with keepOff', block('::1 a'), ['add', '::2', 'b', { keepOff: true }], block('::1 a', '::2 b')],
  ], ADS);

  test('needs a block for keepOff', () => {
    expect(() => HostsDocument.parse('').add('::1', 'a', { keepOff: true })).toThrow(/"keepOff" needs/);
  });
});

// biome-ignore format: a case a line
describe('where a name goes', () => {
  const SHOP = '::1 localhost\n# shop\n::5 db\n# end shop\n';
  table([
    ['joinLines: false leaves old lines alone', '::1 a\n', [['add', '::1', ['b.test', 'b']], ['add', '::1', 'c']], '::1 a\n::1 b.test b c\n', { joinLines: false }],
    ['a name does not leave its block for a new line', SHOP, ['set', '::6', ['n', 'db']], '::1 localhost\n::6 n\n# shop\n::6 db\n# end shop\n', { joinLines: false }],
    ["a list's further addresses follow the first", SHOP, ['applyList', '::6 db\n::7 db\n::8 db\n'], '::1 localhost\n# shop\n::6 db\n::7 db\n::8 db\n# end shop\n'],
    ['a name does not come before localhost', '::5 db\n::1 localhost\n', ['set', '::1', 'db'], '::1 localhost\n::1 db\n', { joinLocalhost: false }],
    ["a comment does not follow into a tool's block", '::5 a # mine\n# profile.on x\n::6 a\n# end\n', ['set', '::6', 'a'], '::6 a # mine\n# profile.on x\n::6 a\n# end\n'],
    ['a name that a disabled line has twice comes on whole', '# ::1 a a\n', ['set', '::1', 'a'], '::1 a a\n'],
    ['an unblocked name leaves the blocklist', `::1 localhost\n${block(':: a b')}`, ['set', '::6', 'a'], `::1 localhost\n::6 a\n${block(':: b')}`],
  ]);
});

// biome-ignore format: a case a line
describe('removeHost', () => {
  const FILE = '10.0.0.255 a # x\n10.0.1.0 b # x y\n# 10.0.0.1 c #x\nfd00::1%eth0 d\n';
  table([
    ['by range', FILE, ['removeHost', /^/, { range: '10.0.0.7/24', disabled: true }], '10.0.1.0 b # x y\nfd00::1%eth0 d\n'],
    ['by IPv6 range', FILE, ['removeHost', /^/, { range: 'FD00::/8' }], '10.0.0.255 a # x\n10.0.1.0 b # x y\n# 10.0.0.1 c #x\n'],
    ['by whole comment', FILE, ['removeHost', /^/, { comment: 'x', disabled: true }], '10.0.1.0 b # x y\nfd00::1%eth0 d\n'],
    ['by name and comment', FILE, ['removeHost', 'b', { comment: 'x' }], SAME],
    ['refuses too many bits', FILE, ['removeHost', /^/, { range: '10.0.0.0/33' }], 'ERR_INVALID_ARGUMENT'],
    ['refuses an empty range', FILE, ['removeHost', /^/, { range: '' }], 'ERR_INVALID_ARGUMENT'],
    ['refuses an empty comment', FILE, ['removeHost', /^/, { comment: ' ' }], 'ERR_INVALID_ARGUMENT'],
  ]);
});
