import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PLAIN, toLayout } from '../../src/document/blocks/layout.ts';
import { applyBatch } from '../../src/document/edit/batch.ts';
import { recheck } from '../../src/document/edit/calls.ts';
import { changesBetween } from '../../src/document/edit/changes.ts';
import { applyList } from '../../src/document/list/apply.ts';
import { withTwins } from '../../src/document/list/dual.ts';
import { entriesOf, hostsLine } from '../../src/document/list/text.ts';
import { addressKey } from '../../src/document/syntax/address.ts';
import { parseLine } from '../../src/document/syntax/grammar.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { readList } from '../../src/formats/list.ts';
import { HostsDocument } from '../../src/hosts/document.ts';
import { entries, file, numbered, often, operationsOf, outcome, RUNS, run, textOf } from '../support/lists.ts';

// With this limit, every list is merged in bulk.
const ALWAYS = -1;
const isSynced = (title) => title === 'synced';
const lists = fc.array(entries, { minLength: 1, maxLength: 8 }).map((all) => all.flat());
const listEdit = (mode, list, more = {}) => ({
  type: 'list',
  mode,
  text: Buffer.from(textOf(list)),
  system: [],
  force: false,
  ...more,
});
const layoutOf = (header, namesPerLine?) =>
  toLayout({ header, footer: header !== undefined, namesPerLine, joinLocalhost: false });
const body = (text) => new Source(Buffer.from(text, 'latin1'));

/** The mappings that resolve, and those that are only there to be switched on. */
function mappingsOf(text) {
  const [on, off] = [new Set(), new Set()];
  for (const { ip, names, enabled } of HostsDocument.parse(Buffer.from(text, 'latin1')).entries()) {
    for (const name of names) (enabled ? on : off).add(`${addressKey(ip)} ${name.toLowerCase()}`);
  }
  return { on: [...on].sort(), off: [...off].filter((mapping) => !on.has(mapping)).sort() };
}

/** The lines that have no name of the list. */
function bystanders(text, list) {
  const keys = new Set(list.flatMap(({ names }) => names.map((name) => name.toLowerCase())));
  const lines = [];
  body(text).eachLine((raw) => {
    const names = parseLine(raw)?.names;
    if (names ? !names.some((name) => keys.has(name.toLowerCase())) : /note|nonsense/.test(raw))
      lines.push(raw.trimEnd());
  });
  return lines;
}

test.for(['merge', 'append'])(
  'in bulk, names get the mappings that their operations give them: %s',
  (mode) => {
    const settings = fc.tuple(fc.constantFrom(undefined, 'ads'), often(9, 1), often(false, true));
    const property = fc.property(file, lists, settings, (bytes, list, [header, namesPerLine, force]) => {
      const [layout, edit, options] = [
        layoutOf(header, namesPerLine),
        listEdit(mode, list, { force }),
        { guard: !force, isSynced },
      ];
      const [bulk, exact] = [ALWAYS, Infinity].map((limit) =>
        outcome(() => applyList(bytes, layout, edit, options, limit)),
      );
      // Which of two addresses of localhost comes first depends on the layout.
      fc.pre(![bulk, exact].some((one) => /localhost away/.test(one)));
      if (typeof exact === 'string') return void expect(bulk).toBe(exact);
      expect(mappingsOf(bulk.file)).toEqual(mappingsOf(exact.file));

      const [before, after] = [bytes.toString('latin1'), bulk.file]
        .map(body)
        .map((source) => source.bytes.subarray(source.start));
      expect(bulk.changes.counts).toEqual(changesBetween(before, after).counts);
      const left = bystanders(bulk.file, list);
      let at = 0;
      for (const line of bystanders(bytes.toString('latin1'), list)) {
        // An emptied block takes its notes along.
        if (line !== '# note') at = left.indexOf(line, at) + 1;
        if (line !== '# note') expect(at, line).toBeGreaterThan(0);
      }
      const again = applyList(Buffer.from(bulk.file, 'latin1'), layout, edit, options, ALWAYS);
      expect(again.bytes.toString('latin1')).toBe(bulk.file);
    });
    fc.assert(property, { ...RUNS, endOnFailure: !process.env.SHRINK });
  },
  120_000,
);

test.for(['merge', 'append', 'replace'])(
  'in bulk, a name that does not resolve as listed earns a warning: %s',
  (mode) => {
    const headers = mode === 'replace' ? fc.constant('ads') : fc.constantFrom(undefined, 'ads');
    const property = fc.property(file, lists, headers, (bytes, list, header) => {
      const [layout, edit] = [layoutOf(header), listEdit(mode, list, { force: true })];
      const bulk = outcome(() => applyList(bytes, layout, edit, { isSynced }, ALWAYS));
      fc.pre(typeof bulk !== 'string');
      // On the finished file the operations only judge, unless they enable a second line with the same mapping.
      const { bytes: judged, warnings } = applyList(
        Buffer.from(bulk.file, 'latin1'),
        layout,
        edit,
        { isSynced },
        Infinity,
      );
      fc.pre(judged.toString('latin1') === bulk.file);
      const rivalries = (all) =>
        all
          .filter(({ message }) => /will not win|still points/.test(message))
          .map(({ message }) => message.replace(/ Other lines.*/, '').toLowerCase());
      if (bulk.warnings.some(({ message }) => /more names? may|Other lines also/.test(message))) {
        expect(bulk.warnings.length).toBeGreaterThan(1);
      } else expect(rivalries(bulk.warnings)).toEqual(expect.arrayContaining(rivalries(warnings)));
    });
    fc.assert(property, { ...RUNS, endOnFailure: !process.env.SHRINK });
  },
  120_000,
);

test.for(['merge', 'append', 'replace', 'unload'])(
  'implied twins do what written ones do: %s',
  (mode) => {
    const property = fc.property(file, lists, (bytes, list) => {
      const edit = listEdit(mode, list);
      const [implied, written] = [
        recheck(PLAIN, { ...edit, impliesTwins: true }),
        { ...edit, text: withTwins(edit.text) },
      ];
      const layout = layoutOf(mode === 'replace' ? 'ads' : undefined);
      expect(outcome(() => applyList(bytes, layout, implied, {}, ALWAYS))).toEqual(
        outcome(() => applyList(bytes, layout, written, {}, ALWAYS)),
      );
    });
    fc.assert(property, RUNS);
  },
  120_000,
);

test('a long list implies its twins, and counts them', () => {
  const input = Buffer.from(`${textOf(run('0.0.0.0', numbered(0, 60_000)))}# 0.0.0.0 off.test\n10.0.0.1 own.test\n`);
  const [implied, written] = [true, false].map((mayImplyTwins) => readList(input, { dual: true, mayImplyTwins }));
  expect([implied.impliesTwins, implied.text.length, implied.count]).toEqual([true, input.length, written.count]);
  expect(withTwins(implied.text).equals(written.text)).toBe(true);
});

test.for([undefined, 'ads'])('thousands of names move or are enabled as their operations do: block %s', (header) => {
  // Most lines are of the first three kinds, which are rewritten where they stand.
  const plain = [(a) => `127.0.0.1\t${a} # mine`, (a) => `# 0.0.0.0 ${a}`, (a, b) => `10.0.0.1 ${a} ${b}`];
  const odd = [
    (a) => `127.0.0.1 ${a} other.${a}`,
    (a) => `127.0.0.1 ${a}\n10.0.0.2 ${a}`,
    (a) => `# 0.0.0.0 ${a}\n0.0.0.0 ${a}`,
    (a) => `# 10.0.0.3 ${a}`,
    (a) => `0.0.0.0 ${a}`,
    (a) => `# :: ${a}\n# 0.0.0.0 ${a}`,
  ];
  const lines = Array.from({ length: 4500 }, (_, n) =>
    (n % 50 === 0 ? odd[(n / 50) % odd.length] : plain[n % 3])(`r${n}.test`, `r${n + 4500}.test`),
  ).join('\n');
  const bytes = Buffer.from(`127.0.0.1 localhost\n${header ? `\n# ads\n${lines}\n# end ads` : lines}\n`);
  const list = [...run('0.0.0.0', numbered(0, 8000)), ...run('10.9.9.9', numbered(8000, 1000))];
  const layout = toLayout({ header, footer: header !== undefined });
  const edit = { type: 'list', mode: 'merge', text: Buffer.from(textOf(list)), system: [], force: false };
  const meaning = ({ bytes, changes, warnings }) => ({
    mappings: entriesOf(bytes)
      .flatMap(({ names, ...rest }) => names.map((name) => hostsLine({ ...rest, names: [name] })))
      .sort(),
    counts: changes.counts,
    warnings,
  });
  const applied = applyList(bytes, layout, edit);
  expect(meaning(applied)).toEqual(meaning(applyBatch(bytes, layout, operationsOf(bytes, header, list, edit))));
  expect(applied.bytes.includes('0.0.0.0\tr3003.test # mine\n0.0.0.0 r3004.test\n')).toBe(true);
  for (const { operation } of applied.skipped) expect(lines).toContain(`\n0.0.0.0 ${operation.names[0]}\n`);
});

test.for([
  ['merge', 'points r0.test at 127.0.0.1 first', '4900 more names may not resolve as asked.'],
  ['replace', 'points r0.test at 127.0.0.1 first', '4900 more names may not resolve as asked.'],
  ['unload', 'still points r0.test at 0.0.0.0', '4900 more names may still resolve'],
])('of thousands of warnings, a hundred are given and the rest counted: %s', ([mode, first, last]) => {
  const list = run('0.0.0.0', numbered(0, 5000));
  const file =
    mode === 'unload'
      ? `${textOf(list)}\n# ads\n${textOf(list)}# end ads\n`
      : textOf(run('127.0.0.1', numbered(0, 5000)));
  const { warnings } = applyList(Buffer.from(file), layoutOf('ads'), listEdit(mode, list));
  expect(warnings).toHaveLength(101);
  expect([warnings[0].line, warnings[99].line]).toEqual([1, 100]);
  expect(warnings[0].message).toContain(first);
  expect(warnings[100].message).toContain(last);
});

test.for([
  [
    'a comment stays with the name that gets no new one, when they are enabled',
    '# 10.0.0.1 a b # mine\n',
    '10.0.0.1 b # new\n10.0.0.1 a\n',
    '10.0.0.1 a # mine\n10.0.0.1 b # new\n',
  ],
  [
    'and when they move',
    '10.0.0.9 a b # mine\n',
    '10.0.0.2 b # new\n10.0.0.1 a\n',
    '10.0.0.1 a # mine\n10.0.0.2 b # new\n',
  ],
  [
    'a line moves where it stands',
    '10.0.0.9\ta b # mine\n10.0.0.8 z\n',
    '10.0.0.1 a b\n',
    '10.0.0.1\ta b # mine\n10.0.0.8 z\n',
  ],
  [
    'a comment follows the last name',
    '10.0.0.9 a b # mine\n',
    '10.0.0.1 a\n10.0.0.2 b\n',
    '10.0.0.2 b # mine\n10.0.0.1 a\n',
  ],
  ['a name leaves its neighbour', '10.0.0.9 a z # mine\n', '10.0.0.1 a\n', '10.0.0.9 z # mine\n10.0.0.1 a\n'],
  ['a name is disabled alone', '0.0.0.0 a z\r\n', '# 0.0.0.0 a\n', '0.0.0.0 z\r\n# 0.0.0.0 a\r\n'],
  ['an enabled line keeps its comment', '# 0.0.0.0 a # mine\n', '0.0.0.0 a # ads\n', '0.0.0.0 a # mine\n'],
  ['an enabled name gets its comment', '# 0.0.0.0 a z\n', '0.0.0.0 a # ads\n', '# 0.0.0.0 z\n0.0.0.0 a # ads\n'],
  ['an emptied block goes', '::2 z\n\n# x\n::3 a\n::3 b\n::3 c\n# end x\n', '::4 a b c\n', '::2 z\n::4 a b c\n'],
  ['the first of two addresses wins', '', '::2 z\n::3 a\n::2 a\n', '::2 z\n::3 a\n::2 a\n'],
  ['two families share their lines', '', '0.0.0.0 a\n:: a\n0.0.0.0 b\n:: b\n', '0.0.0.0 a b\n:: a b\n'],
  [
    'localhost stays',
    '127.0.0.1 localhost a\n',
    '10.0.0.1 localhost a\n',
    '127.0.0.1 localhost\n10.0.0.1 localhost\n10.0.0.1 a\n',
  ],
])('in bulk, %s', ([, before, list, after]) => {
  const edit = listEdit('merge', entriesOf(Buffer.from(list)));
  expect(applyList(Buffer.from(before), layoutOf(undefined), edit, { guard: true }, ALWAYS).bytes.toString()).toBe(
    after,
  );
});
