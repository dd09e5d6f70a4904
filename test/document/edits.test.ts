import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';
import { check, SAME, table, update } from './cases.ts';

const FIXTURE = JSON.parse(readFileSync(new URL('../fixtures/edits.json', import.meta.url), 'utf8'));
const ADD = ['add', '10.0.0.1', 'n'];
const long = (letter) => `${letter.repeat(60)}.${letter.repeat(59)}`;

test.each(FIXTURE)('$name', check);

// biome-ignore format: a case a line
describe('untouched lines keep every byte', () => {
  table([
    ['mixed line ends', '::1 a\r\n::2 b\n::3 c\r\n', ['removeHost', 'b'], '::1 a\r\n::3 c\r\n'],
    ['a changed line keeps its own line end', '::1 a\n10.0.0.1 b\r\n', ADD, '::1 a\n10.0.0.1 b n\r\n'],
    ['indent and trailing space', ' \t10.0.0.1  a n \t\n', ['removeHost', 'n'], ' \t10.0.0.1  a \t\n'],
    ['gaps between the names that stay', '::1\ta  b\t\tc\n', ['removeHost', 'b'], '::1\ta\t\tc\n'],
    ['the column when the first name goes', '::1\t\ta  b\n', ['removeHost', 'a'], '::1\t\tb\n'],
    ['a last line with no line break', '10.0.0.1 a\n# bye', ADD, '10.0.0.1 a n\n# bye'],
    ['an address that resolvers do not read', '010.0.0.1 a\n127.1 a\n', ['removeHost', 'a'], SAME],
    ['changes that cancel out', '::1 a\n', [['disable', 'a'], ['enable', 'a']], SAME],
  ]);
});

// biome-ignore format: a case a line
describe('names and addresses compare by value', () => {
  table([
    ['existing spelling stays', '10.0.0.1 N\n', ADD, SAME],
    ['a new name keeps its case', '', ['add', '::1', 'MyBox'], '::1 MyBox\n', { EOL: '\n' }],
    ['a dot is no wildcard', '::1 axb\n', ['removeHost', 'a.b'], SAME],
    ['neither end of an address matches', '110.0.0.1 a\n10.0.0.11 b\n', ['remove', '10.0.0.1', '*'], SAME],
    ['IPv6 in any spelling', 'FD00:0::000A a\nfd00::a0 b\n', ['remove', 'fd00::a', '*'], 'fd00::a0 b\n'],
    ['a dotted IPv6 tail', '::ffff:1.2.3.4 a\n::1.2.3.4 b\n', ['remove', '::ffff:102:304', '*'], '::1.2.3.4 b\n'],
    ['zones tell addresses apart', 'fe80::1%br-12ab a\nfe80::1 b\n', ['remove', 'fe80::1%br-12ab', '*'], 'fe80::1 b\n'],
    ['a pattern sees lower case', '::1 A.Test b\n', ['removeHost', /\.test$/], '::1 b\n'],
    ['a global pattern keeps no state', '::1 a1 a2 a3 b\n', ['removeHost', /^a/g], '::1 b\n'],
    ['one family only', '::1 a\n10.0.0.1 a\n', ['removeHost', 'a', { family: 6 }], '10.0.0.1 a\n'],
  ]);
});

// biome-ignore format: a case a line
describe('an odd name in the file can be removed', () => {
  table([
    ['a wildcard', '::1 *.a b\n', ['removeHost', '*.a'], '::1 b\n'],
    ['a URL', '::1 http://a/(x b\n', ['removeHost', 'http://a/(x'], '::1 b\n'],
    ['an international name, in both spellings', '::1 bücher xn--bcher-kva b\n', ['removeHost', 'bücher'], '::1 b\n'],
  ]);
  test('a Latin-1 name, as entries() spells it', () =>
    check({ encoding: 'latin1', before: '::1 café b\n', calls: [['removeHost', 'café']], after: '::1 b\n' }));
});

// biome-ignore format: a case a line
describe('a name joins the first line that can take it', () => {
  table([
    ['the first of two', '10.0.0.1 a\n10.0.0.1 b\n', ADD, '10.0.0.1 a n\n10.0.0.1 b\n'],
    ['past a full line', '10.0.0.1 a b\n10.0.0.1 c\n', ADD, '10.0.0.1 a b\n10.0.0.1 c n\n', { namesPerLine: 2 }],
    ['up to 255 bytes', `::1 ${long('a')} ${long('b')}\n`, ['add', '::1', 'nine.char'], `::1 ${long('a')} ${long('b')} nine.char\n`],
    ['not beyond them', `::1 ${long('a')} ${long('b')}\n`, ['add', '::1', 'ten.chars1'], `::1 ${long('a')} ${long('b')}\n::1 ten.chars1\n`],
    ['not a disabled line', '# 10.0.0.1 a\n', ADD, '# 10.0.0.1 a\n10.0.0.1 n\n'],
    ['not in a closed block', '::1 a\n# ci\n10.0.0.1 b\n# end ci\n', ADD, '::1 a\n10.0.0.1 n\n# ci\n10.0.0.1 b\n# end ci\n'],
    ['past a closed block', '# ci\n10.0.0.1 b\n# end ci\n10.0.0.1 c\n', ADD, '# ci\n10.0.0.1 b\n# end ci\n10.0.0.1 c n\n'],
    ['not with a comment', '::1 a\n', ['add', '::1', ['b', 'c'], { comment: 'né' }], '::1 a\n::1 b c # né\n'],
    ['not when it is added disabled', '::1 a\n', ['add', '::1', 'b', { enabled: false }], '::1 a\n# ::1 b\n'],
    ['a comment does not make a mapping new', '::1 a\n', ['add', '::1', 'a', { comment: 'x' }], SAME],
    ['a disabled twin is no duplicate', '# 10.0.0.1 n\n', ADD, '# 10.0.0.1 n\n10.0.0.1 n\n'],
  ]);
});

// biome-ignore format: a case a line
describe('a new line follows the last entry and copies its separator', () => {
  table([
    ['a disabled entry counts', '::1 a\n\n# ::2\tb\n# bye\n', ADD, '::1 a\n\n# ::2\tb\n10.0.0.1\tn\n# bye\n'],
    ['two tabs', '::1\t\ta\n', ADD, '::1\t\ta\n10.0.0.1\t\tn\n'],
    ['a column too narrow for the address', '::1   a\n', ADD, '::1   a\n10.0.0.1 n\n'],
    ['a single space is no column', '192.168.100.100 a\n', ADD, '192.168.100.100 a\n10.0.0.1 n\n'],
    ['from one new line to the next', '::1       a\n', [ADD, ['add', '::2', 'b']], '::1       a\n10.0.0.1  n\n::2       b\n'],
    ['below the comments of a file with no entry', '# hosts\n\n', ADD, '# hosts\n\n10.0.0.1 n\n'],
    ['EOL sets the end of new lines only', '::1 a\n', ADD, '::1 a\n10.0.0.1 n\r\n', { EOL: '\r\n' }],
  ]);
});

// biome-ignore format: a case a line
describe('a written line ends with a line break', () => {
  table([
    ['after a name joins', '::1 a\r\n10.0.0.1 b', ADD, '::1 a\r\n10.0.0.1 b n\r\n'],
    ['after a name goes', '# x\n::1 a b', ['removeHost', 'b'], '# x\n::1 a\n'],
    ['after a split', '# x\n::1 a b', ['disable', 'a'], '# x\n# ::1 a\n::1 b\n'],
    ['after a last comment', '# x\n# y', ADD, '# x\n# y\n10.0.0.1 n\n'],
    ['in place of a last line that went', '::1 a\n::2 b', [['removeHost', 'b'], ADD], '::1 a\n10.0.0.1 n\n'],
  ]);
});

// biome-ignore format: a case a line
describe('a disabled entry is a comment with an address and valid names', () => {
  table([
    ['with no space after the mark', '#::1 a\n', ['enable', 'a'], '::1 a\n'],
    ['prose is none', '# 10.0.0.1 is the router, see?\n', ['enable', 'is'], SAME],
    ['an invalid name is not disabled', '::1 a *.b\n', ['disable', /./], '# ::1 a\n::1 *.b\n'],
    ['a split keeps indent and separator', ' ::1\ta b # x\n::2 c\n', ['disable', 'a'], ' # ::1\ta # x\n ::1\tb # x\n::2 c\n'],
    ['enabling one name of several', '# ::1 a b\n', ['enable', 'b'], '# ::1 a\n::1 b\n'],
    ['all names of a line at once', '::1 a b\n', ['disable', ['b', 'a']], '# ::1 a b\n'],
    ['toggle flips each entry', '::1 a\n# ::2 a\n', ['toggle', 'a'], '# ::1 a\n::2 a\n'],
    ['one address only', '::1 a\n::2 a\n', ['disable', 'a', { ip: '::2' }], '::1 a\n# ::2 a\n'],
    ['removed on request', '# ::1 a b\n', ['removeHost', 'a', { disabled: true }], '# ::1 b\n'],
    ['set wakes a twin', '::2 a\n# ::1 a # x\n', ['set', '::1', 'a'], '::1 a # x\n'],
    ['set wakes a whole line as it stands', '# ::1 a b\n', ['set', '::1', ['a', 'b']], '::1 a b\n'],
    ['unless its comment would not fit', '# ::1 aaaa bbbb\n', ['set', '::1', ['aaaa', 'bbbb'], { comment: 'x'.repeat(495) }], `::1 bbbb # ${'x'.repeat(495)}\n::1 aaaa # ${'x'.repeat(495)}\n`],
    ['set leaves a disabled rival', '# ::2 a\n', ['set', '::1', 'a'], '# ::2 a\n::1 a\n'],
  ]);
});

// biome-ignore format: a case a line
describe('edit changes an entry in place', () => {
  table([
    ['a name among others', '::1 a  b c\n', ['edit', 'b', { name: 'n' }], '::1 a  n c\n'],
    ['a name that the line has already', '::1 a b\n', ['edit', 'a', { name: 'b' }], '::1 b\n'],
    ['an address, keeping the column', '::1       a # x\n', ['edit', 'a', { ip: 'fd00::1' }], 'fd00::1   a # x\n'],
    ['the address of one name of several', '::1 a b\n::3 c\n', ['edit', 'a', { ip: '::2' }], '::1 b\n::2 a\n::3 c\n'],
    ['the same family, if there is one', '::1 a\n10.0.0.1 a\n', ['edit', 'a', { ip: '::2' }], '::2 a\n10.0.0.1 a\n'],
    ['else the other', '10.0.0.1 a\n', ['edit', 'a', { ip: '::2' }], '::2 a\n'],
    ['a comment', '::1 a # x\n', ['edit', 'a', { comment: 'y' }], '::1 a # y\n'],
    ['no comment', '::1 a # x\n', ['edit', 'a', { comment: '' }], '::1 a\n'],
    ['padding gives way to a long comment', `::1${' '.repeat(60)}a\n`, ['edit', 'a', { comment: 'x'.repeat(450) }], `::1 a # ${'x'.repeat(450)}\n`],
  ]);
});

describe('encodings', () => {
  const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();
  const utf16le = (text) => Buffer.from(text, 'utf16le');

  test.each([
    ['a byte-order mark before an empty line', Buffer.from, '\ufeff\n', '\n', []],
    ['big-endian UTF-16', utf16be, '\ufeff# é😀\r\n', '\r\n', ['utf-16']],
    ['UTF-16 with no mark', utf16le, '::1 a\n', '\n', ['utf-16']],
    ['UTF-16 with a lone surrogate', utf16le, '\ufeff# \ud800\n', '\n', ['utf-16']],
    ['CR line ends', Buffer.from, '# x\r::1 a\r', '\r', ['cr-line-ends']],
  ])('%s is written back as it came', async (_, encode, before, eol, codes) => {
    const { bytes, warnings } = await update(encode(before), [ADD]);
    expect(bytes).toEqual(encode(`${before}10.0.0.1 n${eol}`));
    expect(warnings.map(({ code }) => code)).toEqual(codes);
  });

  test('a NUL byte is reported with its line', async () => {
    const failure = { code: 'ERR_NOT_TEXT', message: expect.stringContaining('line 2') };
    await expect(update('::1 a\n# \0\n', [ADD])).rejects.toMatchObject(failure);
  });
});

describe('results', () => {
  test.each([
    ['duplicate', ['add', '::2', 'b']],
    ['not-found', ['removeHost', 'z']],
    ['not-found', ['remove', '::9', '*']],
    ['no-change', ['enable', 'b']],
    ['no-change', ['edit', 'b', { ip: '0::2' }]],
    ['outside-block', ['removeHost', 'a']],
    ['outside-block', ['remove', '::1', '*']],
  ])('%s skips %j and not the rest of its batch', async (reason, call) => {
    const before = '::1 a\n\n# dev\n::2 b\n';
    const { skipped, bytes } = await update(before, [call, ADD], { header: 'dev' });
    expect(skipped).toMatchObject([{ reason, operation: { type: call[0] } }]);
    expect(String(bytes)).toBe(`${before}10.0.0.1 n\n`);
  });

  // biome-ignore format: a case a line
  test.each([
    ['an earlier address, by its line in the new file', '::1 x\n10.0.0.2 N\n', [['removeHost', 'x'], ADD], [1]],
    ['a line outside the block', '# x\n10.0.0.2 n\n', [['set', '10.0.0.1', 'n']], [2], { header: 'dev' }],
    ['a line above a replaced block', '::2 n\n', [['replace', [{ ip: '::1', names: 'n' }]]], [1], { header: 'dev' }],
    ['an entry that is enabled below another', '::2 n\n# ::1 n\n', [['enable', 'n']], [1]],
    ['no later line', '10.0.0.1 a\n10.0.0.2 n\n', [ADD], []],
    ['no other family', '::1 n\n', [ADD], []],
    ['no disabled entry', '# 10.0.0.2 n\n', [ADD], []],
    ['no line that the batch removes', '10.0.0.2 n\n', [ADD, ['remove', '10.0.0.2', '*']], []],
  ])('the shadowed warning names %s', async (...[, before, calls, lines, options]) => {
    const { warnings } = await update(before, calls, options);
    expect(warnings).toMatchObject(lines.map((line) => ({ code: 'shadowed', line })));
  });
});

test('a line with hundreds of names takes hundreds of edits in one batch', () => {
  const names = Array.from({ length: 300 }, (_, index) => `n${index}`);
  const calls = [
    ...names.slice(0, 200).map((name) => ['removeHost', name.toUpperCase()]),
    ['add', '::1', 'n0'],
    ['edit', 'n200', { name: 'first' }],
    ['removeHost', ['n0', 'n299']],
  ];
  const after = `::1 first ${names.slice(201, 299).join(' ')}\n`;
  return check({ before: `::1 ${names.join(' ')}\n`, calls, after });
});

test('a diff says so when the last line has a stray CR and no line break', async () => {
  const hosts = new Hosts({ hostsFile: scratchFile('::1 a b\n# x\r') });
  const { diff } = await hosts.removeHost('b').preview();
  hosts.clearQueue();
  expect(diff).toContain('@@ -1,2 +1,2 @@\n-::1 a b\n+::1 a\n # x\r\n\\ No newline at end of file\n');
});
