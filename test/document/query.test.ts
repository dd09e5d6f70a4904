import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PLAIN } from '../../src/document/blocks/layout.ts';
import { Outline } from '../../src/document/blocks/outline.ts';
import { toEntry } from '../../src/document/query/entries.ts';
import { entriesInPieces } from '../../src/document/query/results.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';
import { files, runs } from './arbitraries.ts';

const oneOf = fc.constantFrom;
const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const mostly = (usual, rare) => fc.oneof({ arbitrary: usual, weight: 12 }, rare);

const address = mostly(
  oneOf('0.0.0.0', '0.0.0.0', '0.0.0.0', '0.0.0.0', '::', '10.0.0.1'),
  oneOf('127.0.0.1', '::1', '0::0', 'fd00::1', '::ffff:10.0.0.1', 'fe80::1%lo', '38.25.63.10'),
);
const oddAddress = oneOf('00.0.0.0', '0.0.0.256', '0.0.0', '0.0.0.0.0', '0..0.0', '0.0.0.2550', ':::', '0.0.0.0x');
const oddName = fc.oneof(
  oneOf('localhost', 'x.acme.com', 'N1.test', 'the', 'box', '1.2.3.4', 'caf\xe9', 'a'.repeat(63), 'a'.repeat(64)),
  fc.string({ unit: oneOf('a', '1', '.', '-', '_'), minLength: 1, maxLength: 4 }),
);
const name = mostly(
  fc.nat(150).map((n) => `n${n}.test`),
  oddName,
);
const line = fc
  .tuple(
    mostly(oneOf('', '# '), oneOf('#', ' ', '# \t', '## ')),
    mostly(address, mostly(address, oddAddress)),
    oneOf(' ', ' ', '\t', '  '),
    mostly(fc.tuple(name), fc.array(name, { maxLength: 11 })),
    mostly(fc.constant(''), oneOf(' ', ' # Note \xc9', '#x', ' #', '\r', '\f')),
  )
  .map(([marker, ip, gap, names, end]) => marker + ip + gap + names.join(gap) + end);
const list = fc.oneof(fc.constant([]), fc.array(line, { minLength: 50, maxLength: 90 }));
const lists = fc
  .tuple(list, list, list, oneOf([], ['# end dev']), oneOf('\n', '\r\n', '\r'), fc.boolean(), oneOf('', '', '\ufeff'))
  .map(([free, dev, ci, closing, eol, ended, mark]) => {
    const lines = [...free, '', '# dev', ...dev, ...closing, '', '# ci', ...ci, '# end ci', ...free.slice(0, 1)];
    return Buffer.from(mark + lines.join(eol) + (ended ? eol : ''));
  });
const anyFile = fc.oneof({ arbitrary: lists, weight: 4 }, files());

const family = mostly(fc.constant(undefined), oneOf(4, 6));

test('a query gives the entries that the grammar reads and that pass it', () => {
  const query = fc.record({
    text: maybe(oneOf('n1', 'TEST', '0.0', 'note é', '#', ' ', 't\n', '\n', '', 'n1 0.0')),
    enabled: maybe(fc.boolean()),
    family,
    block: maybe(oneOf('dev', 'ci', 'work')),
  });
  const law = (file, { text = '', ...rest }) => {
    const source = new Source(file);
    const outline = new Outline(source, PLAIN);
    const entries = [];
    for (let number = 1, line = source.cursor(); line.next(); number++) {
      if (line.count > 0) entries.push(toEntry(line, number, outline.at(line.start)?.title));
    }
    expect(HostsDocument.parse(file).entries()).toEqual(entries);
    const passing = entries.filter(
      ({ ip, names, comment = '', enabled, block }) =>
        text
          .toLowerCase()
          .split(/\s/)
          .every((word) => [ip, ...names, comment].some((field) => field.toLowerCase().includes(word))) &&
        (rest.enabled ?? enabled) === enabled &&
        (rest.block ?? block) === block &&
        rest.family !== (ip.includes(':') ? 4 : 6),
    );
    expect([...entriesInPieces(source, outline, { text, ...rest })].flat()).toEqual(passing);
  };
  const file = fc.oneof({ arbitrary: anyFile, weight: 5 }, files({ padded: true }));
  fc.assert(fc.property(file, query, law), runs(400));
});

test('a name that is switched on at many addresses gets ten warnings, and a count of the rest', async () => {
  const text = Array.from({ length: 200 }, (_, n) => `# 10.0.0.${n} many.test\n`).join('');
  const { changes, warnings } = await new Hosts({ hostsFile: scratchFile(text) }).enable('many.test').flush();
  expect(changes.counts.enabled).toBe(200);
  expect(warnings.map(({ code }) => code)).toEqual(Array(10).fill('shadowed'));
  expect(warnings.at(-1).message).toMatch(/ with 189 more of its addresses\.$/);
});

test.for([
  ['above the block', 'LocalHost', 'ads.test', false],
  ['in its middle', 'box', 'LocalHost', true],
  ['in both', 'localhost', 'LocalHost', false],
])('the guard sees localhost %s when a large block goes off', ([, above, within, refuses]) => {
  const ads = (from) => Array.from({ length: 10_000 }, (_, n) => `0.0.0.0 ad${from + n}.test\n`).join('');
  const file = `127.0.0.1 ${above}\n${'# a note\n'.repeat(60_000)}\n# ads\n${ads(0)}127.0.0.1 ${within}\n${ads(10_000)}# end ads\n`;
  const off = () => new Hosts({ noWrites: true, header: 'ads', guard: true }).disable(/^/).modify(file);
  if (refuses) expect(off).toThrow(/take localhost away/);
  else expect(off()).toContain(`# 127.0.0.1 ${within}\n`);
});
