// Operations on whole lists, and queries, work on bytes. They must answer as the ways that read each line do.
import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PLAIN } from '../../src/document/blocks/layout.ts';
import { Outline } from '../../src/document/blocks/outline.ts';
import { toEntry } from '../../src/document/search/entries.ts';
import { entriesInPieces } from '../../src/document/search/query.ts';
import { parseLine } from '../../src/document/syntax/grammar.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';
import { files, options, perform, runs } from './arbitraries.ts';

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

const match = mostly(oneOf(/^/, /^/, /test/, /n[1-7]/, /^a/), fc.constant('n1.test'));
const family = mostly(fc.constant(undefined), oneOf(4, 6));
const where = { family, ip: mostly(fc.constant(undefined), address), block: maybe(oneOf('dev', 'ci')) };
const disabled = fc.boolean();
const batchOf = (call) => fc.array(call, { minLength: 1, maxLength: 3 });
const batches = fc.oneof(
  batchOf(
    fc.oneof(
      fc.tuple(fc.constant('remove'), address, fc.constant('*'), fc.record({ disabled })),
      fc.tuple(fc.constant('removeHost'), match, fc.record({ family, disabled })),
    ),
  ),
  batchOf(fc.tuple(fc.constant('disable'), match, fc.record(where))),
  batchOf(fc.tuple(fc.constant('enable'), match, fc.record(where))),
  fc.tuple(fc.tuple(fc.constant('toggle'), match, fc.record(where))),
  fc.tuple(fc.tuple(fc.constant('enable'), match, fc.record({ ...where, disableOthers: oneOf('entries', 'blocks') }))),
);

async function holdToTheGeneralPath(file, batch, count) {
  const hostsFile = scratchFile('');
  const preview = (layout, calls) => {
    const hosts = new Hosts({ ...layout, hostsFile, noWrites: true });
    perform(hosts, calls);
    return hosts.preview().then(
      (result) => ({ ...result, skipped: result.skipped.filter(({ operation }) => operation.name !== 'absent.test') }),
      ({ message }) => message,
    );
  };
  const law = async (bytes, layout, guard, calls) => {
    writeFileSync(hostsFile, bytes);
    // A batch with operations of several kinds is neither swept nor tallied.
    const general = await preview({ ...layout, guard }, [...calls, ['edit', 'absent.test', { comment: '' }]]);
    expect(await preview({ ...layout, guard }, calls)).toEqual(general);
  };
  await fc.assert(fc.asyncProperty(file, options, fc.boolean(), batch, law), { ...runs(count), endOnFailure: true });
}

test('a sweep gives the file, warnings and changes of the general path', () =>
  holdToTheGeneralPath(anyFile, batches, 400));

test('with thousands of contested names, a block goes on as by the general path, and their warnings are counted', async () => {
  const crowd = (start) => Array.from({ length: 4200 }, (_, n) => `${start} r${n}.test`);
  const rival = oneOf('127.0.0.1', '0.0.0.0', '::', '# 10.0.0.1');
  const hostsFile = scratchFile('');
  const law = async (free, dev, ci, inFree, inCi, disableOthers) => {
    const own = ['# dev', ...crowd('# 0.0.0.0'), ...dev, '# end dev'];
    const others = ['# ci', ...crowd(inCi), '# end ci', '# work', ...ci.slice(0, 3), '# end work'];
    writeFileSync(hostsFile, [...free, ...crowd(inFree), ...others, ...own, ''].join('\n'));
    const [swept, general] = await Promise.all(
      [[], [['edit', 'absent.test', { comment: '' }]]].map((more) => {
        const hosts = new Hosts({ hostsFile, noWrites: true });
        perform(hosts, [['enable', /^/, { block: 'dev', disableOthers }], ...more]);
        return hosts.preview();
      }),
    );
    expect(swept.diff === general.diff).toBe(true);
    expect(swept.changes.counts).toEqual(general.changes.counts);
    expect(swept.warnings.length).toBeLessThan(600);
    const counted = Number(/^(\d+) more names/.exec(swept.warnings.at(-1)?.message ?? '')?.[1] ?? 0);
    const aboutCrowd = ({ warnings }) => warnings.filter(({ message }) => / r\d+\.test/.test(message)).length;
    expect(aboutCrowd(swept) + counted).toBeGreaterThanOrEqual(aboutCrowd(general));
    if (aboutCrowd(general) === 0) expect(counted).toBe(0);
  };
  const property = fc.asyncProperty(list, list, list, rival, rival, maybe(fc.constant('blocks')), law);
  await fc.assert(property, { ...runs(12), endOnFailure: true });
});

test('one operation on a name with many lines gives the changes of the general path', () => {
  const many = mostly(
    fc.constant('many.test'),
    oneOf('MANY.test', 'many.test n1.test', 'many.test many.test', 'n1.test'),
  );
  const anyAddress = fc.oneof(
    address,
    fc.nat(200).map((n) => `10.0.1.${n}`),
  );
  const manyLine = fc
    .tuple(oneOf('', '# '), anyAddress, many, mostly(fc.constant(''), oneOf(' # Note', ' ')))
    .map(([marker, ip, names, end]) => `${marker}${ip} ${names}${end}`);
  const run = fc.oneof(fc.constant([]), fc.array(manyLine, { minLength: 60, maxLength: 120 }));
  const file = fc
    .tuple(run, run, run)
    .map(([free, dev, ci]) => [...free, '# dev', ...dev, '# end dev', '# ci', ...ci, '# end ci', ''].join('\n'));
  const the = fc.constant('many.test');
  const call = fc.oneof(
    fc.tuple(oneOf('enable', 'disable'), the, fc.record(where)),
    fc.tuple(fc.constant('removeHost'), the, fc.record({ family, disabled })),
    fc.tuple(fc.constant('remove'), address, the, fc.record({ disabled })),
    fc.tuple(fc.constant('set'), address, the, fc.record({ comment: maybe(fc.constant('New')) })),
    fc.tuple(fc.constant('edit'), the, fc.record({ ip: address })),
  );
  return holdToTheGeneralPath(file, fc.tuple(call), 300);
});

test('a query gives the entries that the grammar reads and that pass it', () => {
  const query = fc.record({
    text: maybe(oneOf('n1', 'TEST', '0.0', 'note é', '#', ' ', 't\n', '\n', '')),
    enabled: maybe(fc.boolean()),
    family,
    block: maybe(oneOf('dev', 'ci', 'work')),
  });
  const law = (file, { text = '', ...rest }) => {
    const source = new Source(file);
    const outline = new Outline(source, PLAIN);
    const all = [];
    source.eachLine((raw, start) => all.push([parseLine(raw), all.length + 1, outline.at(start)?.title]));
    const entries = all.filter(([line]) => line?.count).map((parts) => toEntry(...parts));
    expect(HostsDocument.parse(file).entries()).toEqual(entries);
    const passing = entries.filter(
      ({ ip, names, comment = '', enabled, block }) =>
        [ip, ...names, comment].some((field) => field.toLowerCase().includes(text.toLowerCase())) &&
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
  expect(warnings.at(-1).message).toMatch(/ over 189 more of its addresses\.$/);
});
