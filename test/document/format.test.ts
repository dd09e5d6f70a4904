import { expect, test } from 'vitest';
import { PLAIN } from '../../src/document/blocks/layout.ts';
import { recheck } from '../../src/document/calls.ts';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { LOCALHOST as L, scratchFile, textOf } from '../support/scratch.ts';

const SAME = Symbol('unchanged');
const LONG = 'x'.repeat(260);
const WIDE = ['a', 'b', 'c', 'd', 'e'].map((letter) => letter.repeat(60));
const DOCKER = '# Added by Docker Desktop\n::3\ta  a\n::2 b\n# End of section\n';

function formats(sort) {
  return ([, before, after, options]) => {
    const document = HostsDocument.parse(before, options);
    expect(document.format({ sort }).changed).toBe(after !== SAME);
    expect(document.toString()).toBe(after === SAME ? before : after);
    expect(document.format({ sort })).toEqual({ changed: false, reason: 'no-change' });
  };
}

test.for([
  ['aligns each paragraph', ' ::2\ta  b \n10.0.0.1 c#x\n\n::3   d\n', '::2      a b\n10.0.0.1 c #x\n\n::3 d\n'],
  ['drops a duplicate in any spelling', 'fd00::1 a A\nFD00:0::1 a\n', 'fd00::1 a\n'],
  ['joins lines that share a mapping', '::2 a\n::3 x\n::2 a b\n', '::2 a b\n::3 x\n'],
  ['lifts no name over another of its lines', '::2 a\n::3 b\n::2 a b\n', '::2 a\n::3 b\n::2 b\n'],
  ['lifts no name away from its comment', '::2 a\n# web\n::2 a b\n', '::2 a\n# web\n::2 b\n'],
  ['keeps the canonical name of a line with the same address', `${L}127.0.0.1 box.example box\n`, SAME],
  ['keeps a shadowed name', '::2 a\n::3 a\n', SAME],
  ['hands comments over', '::2 a # one\n::2 a # two\n::2 a # one\n', '::2 a # one; two\n'],
  ['hands over the comment above', '::2 a\n\n# again\n::2 a\n\n::3 b\n', '::2 a # again\n\n::3 b\n'],
  ['drops a section that was pasted twice', '# w\n::2 a\n::3 b\n\n# w\n::2 a\n::3 b\n', '# w\n::2 a\n::3 b\n'],
  ['disables a duplicate whose comment does not fit', `::2 a\n::2 a # ${LONG}\n`, `::2 a\n# ::2 a # ${LONG}\n`],
  ['splits after nine names', '::2 a b c d e f g h i j # x\n', '::2 a b c d e f g h i # x\n::2 j # x\n'],
  ['splits at 255 bytes', `::2 ${WIDE.join(' ')}\n`, `::2 ${WIDE.slice(0, 4).join(' ')}\n::2 ${WIDE[4]}\n`],
  ['does not copy a long comment', `::2 a b # ${LONG}\n`, `::2 a # ${LONG}\n::2 b\n`, { namesPerLine: 1 }],
  ['keeps line ends, and ends the last line', '::2  a\r\n::3  b\n::4 c', '::2 a\r\n::3 b\n::4 c\r\n'],
  ['keeps CR line ends', '::2  a\r::2 a\r::3 b', '::2 a\r::3 b\r'],
  ['leaves what it does not understand', 'oops  x\n::2\n::2  a  *.b a\n::2\u00a0c\n#  ::2   a\n', SAME],
  ['keeps the only copy that resolvers read', '\ufeff::2  a\n::2 a\n', SAME],
  ["leaves other tools' blocks", `${DOCKER}::3 a\n${DOCKER.trimEnd()}`, SAME],
  ['merges within a block only', '::2 a\n# b\n::2 a\n::2 a\n# end b\n', '::2 a\n# b\n::2 a\n# end b\n'],
  ['stays in its block', '::2  x\n# b\n::2  a\n\n::3  c', '::2  x\n# b\n::2 a\n\n::3  c', { header: 'b' }],
  ['leaves its block in file scope', '::2  x\n# b\n::2  x\n', '::2 x\n# b\n::2 x\n', { header: 'b', scope: 'file' }],
])('format %s', formats(false));

test.for([
  [
    'puts localhost, loopback, IPv4 and IPv6 in order',
    `::2 e\n10.0.0.10 d\n10.0.0.9 c\n127.0.1.1 b\n127.0.0.1 a\n${L}`,
    `${L}127.0.0.1 a\n127.0.1.1 b\n10.0.0.9  c\n10.0.0.10 d\n::2       e\n`,
  ],
  ['keeps the winner of a name first', '::4 x\n::9 a\n::2 a\n', '::9 a\n::2 a\n::4 x\n'],
  ['keeps the first name of an address', '::5 x\n::5 a\n::2 a\n', SAME],
  ['moves a comment with its entries', '::5 x\n# w\n::4 a\n::9 c\n::2 b\n', '# w\n::4 a\n::2 b\n::9 c\n\n::5 x\n'],
  ['takes localhost out of a section', `# db\n::2 db\n${L}`, `${L}\n# db\n::2 db\n`],
  ['passes no comment that stands alone', '# top\n\n::3 b\n::2 a\n\n# eof\n', '# top\n\n::2 a\n::3 b\n\n# eof\n'],
  ['keeps entries in their block', '::9 x\n# b\n::3 b\n::2 a\n# end b\n', '::9 x\n# b\n::2 a\n::3 b\n# end b\n'],
  ['moves no entry behind a byte-order mark', '\ufeff# w\n::3 b\n\n::2 a\n', SAME],
  [
    'moves no entry into an open block',
    '# b\n::5 x\n# w\n::3 b\n\n::2 a\n',
    '# b\n::5 x\n\n::2 a\n\n# w\n::3 b\n',
    { header: 'b', scope: 'file' },
  ],
])('sorting %s', formats(true));

test.for([
  ['utf16le', '\ufeff'],
  ['latin1', ''],
])('format keeps %s', ([encoding, mark]) => {
  const document = HostsDocument.parse(Buffer.from(`${mark}::3   b # café\n::2 a\n`, encoding));
  document.format({ sort: true });
  expect(document.toBytes()).toEqual(Buffer.from(`${mark}::2 a\n::3 b # café\n`, encoding));
});

test('format refuses a broken block and a wrong option, and skips a missing block', () => {
  expect(() => HostsDocument.parse('# end b\n', { header: 'b' }).format()).toThrow(/no header/);
  expect(() => new Hosts().format({ sort: 'yes' })).toThrow(/true or false/);
  expect(HostsDocument.parse(L, { header: 'b' }).format()).toEqual({ changed: false, reason: 'not-found' });
});

test('format takes its place in a batch, which keeps its warnings', async () => {
  const hostsFile = scratchFile('::5   a\n');
  const hosts = new Hosts({ hostsFile });
  const result = await hosts.add('::6', 'a').add('::3', 'b').format({ sort: true }).format().add('::2', 'c').flush();
  expect(textOf(hostsFile)).toBe('::3 b\n::5 a\n::6 a\n::2 c\n');
  expect(result.skipped).toEqual([{ operation: { type: 'format', sort: false }, reason: 'no-change' }]);
  expect(result.warnings).toMatchObject([{ code: 'shadowed', line: 2 }]);
});

test('format is checked again when it crosses to an elevated process', () => {
  expect(recheck(PLAIN, { type: 'format', sort: true })).toEqual({ type: 'format', sort: true });
  expect(() => recheck(PLAIN, { type: 'format', sort: 1 })).toThrow(/true or false/);
});
