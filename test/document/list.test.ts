import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PLAIN, toLayout } from '../../src/document/blocks/layout.ts';
import { applyBatch } from '../../src/document/edit/batch.ts';
import { checkEntry, recheck } from '../../src/document/edit/calls.ts';
import { changesBetween } from '../../src/document/edit/changes.ts';
import { withoutSharedLines } from '../../src/document/edit/shared-lines.ts';
import { applyList } from '../../src/document/list/apply.ts';
import { entriesOf } from '../../src/document/list/text.ts';
import { Cursor, hashName } from '../../src/document/syntax/cursor.ts';
import { parseLine } from '../../src/document/syntax/grammar.ts';
import { isValidName } from '../../src/document/syntax/name.ts';
import { readList } from '../../src/formats/list.ts';
import { readRows } from '../../src/formats/read.ts';
import {
  entries,
  entry,
  file,
  numbered,
  often,
  operationsOf,
  outcome,
  RUNS,
  run,
  saved,
  textOf,
} from '../support/lists.ts';
import { needs } from '../support/needs.ts';

test.for(['merge', 'append', 'replace', 'unload'])(
  'a list in bytes does what its operations do: %s',
  (mode) => {
    const lists = fc.array(entries, { minLength: 1, maxLength: 8 }).map((all) => all.flat());
    const settings = fc.tuple(mode === 'replace' ? fc.constant('ads') : fc.constantFrom(undefined, 'ads'), often(9, 1));
    fc.assert(
      fc.property(file, lists, settings, often(false, true), (bytes, list, [header, namesPerLine], force) => {
        const layout = toLayout({ header, footer: header !== undefined, namesPerLine, joinLocalhost: false });
        const options = { guard: !force, isSynced: (title) => title === 'synced' };
        const edit = { type: 'list', mode, text: Buffer.from(textOf(list)), system: [], force };
        const operations = operationsOf(bytes, header, list, edit);
        fc.pre(operations !== undefined);
        expect(outcome(() => applyList(bytes, layout, edit, options, Infinity))).toEqual(
          outcome(() => applyBatch(bytes, layout, operations, options)),
        );
      }),
      { ...RUNS, endOnFailure: !process.env.SHRINK },
    );
  },
  120_000,
);

test('an inventory whose addresses recur is laid out as its operations do', () => {
  const inventory = fc
    .tuple(fc.constantFrom(1, 3, 40, 900), fc.constantFrom(1, 2, 25), fc.constantFrom(30, 1500), fc.nat())
    .map(([addresses, inARow, length, seed]) =>
      Array.from({ length }, (_, n) => {
        const [address, roll] = [Math.floor(n / inARow) % addresses, (seed + n * 7919) % 211];
        const names = Array.from(
          { length: roll % 40 === 0 ? 11 : 1 },
          (_, k) => `h${roll % 9 === 4 ? Math.max(0, n - addresses * inARow) : n}-${k}.inventory.test`,
        );
        return {
          ip: address % 5 === 4 ? `fd00::${address}` : `10.0.${address >> 8}.${address & 255}`,
          names: roll === 1 && seed % 2 ? [...names, 'n1.test'] : names,
          enabled: roll !== 2 || seed % 3 > 0,
          comment: roll % 30 === 3 ? 'rack 4' : undefined,
        };
      }),
    );
  fc.assert(
    fc.property(
      file,
      inventory,
      fc.constantFrom(undefined, 'ads'),
      often(9, 1),
      (bytes, list, header, namesPerLine) => {
        const layout = toLayout({ header, footer: header !== undefined, namesPerLine });
        const edit = { type: 'list', mode: 'append', text: Buffer.from(textOf(list)), system: [], force: false };
        expect(outcome(() => applyList(bytes, layout, edit, {}, Infinity))).toEqual(
          outcome(() => applyBatch(bytes, layout, operationsOf(bytes, header, list, edit))),
        );
      },
    ),
    RUNS,
  );
}, 120_000);

test.for(['# 0.0.0.0 a.test\n', '# 0.0.0.0 a.test\n# :: a.test\n'])(
  '--dual pairs a list that is all off: %j',
  (list) => {
    expect(readList(Buffer.from(list), { dual: true }).text.toString()).toBe('# 0.0.0.0 a.test\n# :: a.test\n');
  },
);

test('--dual puts a twin below each entry at 0.0.0.0, and changes nothing else', () => {
  const other = entry.map((one) => ({ ...one, ip: one.ip.startsWith('::') ? '::1' : one.ip }));
  fc.assert(
    fc.property(fc.array(other, { maxLength: 40 }), (list) => {
      const input = Buffer.from(textOf([...run('0.0.0.0', ['a']), ...list]));
      const twins = (one) => (one.ip === '0.0.0.0' ? [one, { ...one, ip: '::' }] : one);
      const expected = entriesOf(readList(input).text).flatMap(twins);
      const { text, count } = readList(input, { dual: true });
      expect([text.toString(), count]).toEqual([textOf(expected), expected.length]);
    }),
    { ...RUNS, numRuns: 300 },
  );
});

test('a list that would make the file too large to read again is refused', (context) => {
  needs(context, 'time');
  const file = Buffer.alloc(512 * 2 ** 20 - 8, 'x').fill('\n', 100, 101);
  const edit = { type: 'list', mode: 'replace', text: Buffer.from('0.0.0.0 a.test\n'), system: [], force: false };
  expect(() => applyList(file, toLayout({ header: 'ads' }), edit)).toThrow('That would make the file 513 MiB');
});

test('a list that enables a name at many addresses warns of all that lose', () => {
  const list = Array.from({ length: 30 }, (_, n) => run(`10.0.0.${n}`, ['many.test'])).flat();
  const off = Buffer.from(textOf(list.map((one) => ({ ...one, enabled: false }))));
  const edit = { type: 'list', mode: 'merge', text: Buffer.from(textOf(list)), system: [], force: false };
  const { bytes, warnings } = applyList(off, PLAIN, edit);
  expect([bytes.toString(), warnings.length]).toEqual([textOf(list), 10]);
  expect(warnings.at(-1).message).toContain('19 more of its addresses');
});

test('an unload skips only what was not there', () => {
  const there = textOf(run('0.0.0.0', numbered(0, 300)));
  const edit = {
    type: 'list',
    mode: 'unload',
    text: Buffer.from(`${there}0.0.0.0 z.test\n`),
    system: [],
    force: false,
  };
  const { changes, skipped } = applyList(Buffer.from(`127.0.0.1 localhost\n${there}`), PLAIN, edit);
  expect(changes.counts.removed).toBe(300);
  expect(skipped).toMatchObject([{ operation: { names: ['z.test'] }, reason: 'not-found' }]);
});

const word = fc.constantFrom(
  ...[
    '0.0.0.0 ',
    '0.0.0.0',
    '10.0.0.1\t',
    '::1 ',
    '102.54.94.97 rhino.acme.com',
    'a.test',
    'B-c.test',
    ' a.test',
    'x.',
  ],
  ...['-', '.', '1.2.3.4', 'is', ' ', ' ', '\t', '#', '# ', ' # note', 'é', '\x01', '\r', '\u200b', 'a'.repeat(62)],
);
const line = fc
  .tuple(often('0.0.0.0 ', '', '# 10.0.0.1 ', ' ::1\t'), fc.array(word, { maxLength: 4 }))
  .map(([a, b]) => a + b.join(''));

test('the cursor reads a line as the grammar does', () => {
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      for (const cursor = new Cursor(Buffer.from(lines.join('\n'))); cursor.next(); ) {
        const parsed = parseLine(cursor.raw());
        const names = Array.from({ length: cursor.count }, (_, index) => cursor.name(index));
        expect(names).toEqual(parsed?.names ?? []);
        if (names.length > 0) expect([cursor.address, cursor.enabled]).toEqual([parsed.address, parsed.enabled]);
        expect(cursor.hashes.slice(0, cursor.count)).toEqual(names.map(hashName));
        if (cursor.hasPlainNames) expect(names.filter((one) => !isValidName(one))).toEqual([]);
        if (cursor.isBareName(cursor.end - 1)) expect(isValidName(cursor.raw().slice(0, -1))).toBe(true);
      }
    }),
    RUNS,
  );
});

test('hosts text gives the same list and the same bad rows in bytes as in rows', () => {
  fc.assert(
    fc.property(saved, fc.array(line), (save, lines) => {
      const bytes = save(`10.0.0.1 first.test\n${lines.join('\n')}\n`);
      const { text, bad } = readList(bytes);
      const rows = readRows(bytes, undefined, checkEntry);
      expect({ text: text.toString(), bad }).toEqual({ text: textOf(rows.good), bad: rows.bad });
      expect(entriesOf(text)).toEqual(rows.good);
      expect(recheck(PLAIN, { type: 'list', mode: 'merge', text, system: [] }).text.toString()).toBe(text.toString());
    }),
    RUNS,
  );
});

test.for(['# end ads\n', '0.0.0.0 a.test # \x1b[2J\n', '0.0.0.0 a.test # x\r1.2.3.4 b.test\n', '0.0.0.0 a\0b\n', '\n'])(
  'a list from another process may not hold %j',
  (text) => {
    expect(() => recheck(PLAIN, { type: 'list', mode: 'replace', text: Buffer.from(text), system: [] })).toThrow();
  },
);

test('the changes of a large text are those of its one changed line', () => {
  const text = textOf(run('0.0.0.0', numbered(0, 20_000)));
  expect(changesBetween(text, text.replace('0.0.0.0 r9999.test', '10.0.0.0 r9999.test')).first).toEqual([
    { type: 'moved', name: 'r9999.test', ip: '10.0.0.0', enabled: true, from: '0.0.0.0' },
  ]);
  expect(changesBetween(text, text.replace(/^0/gm, '# 0')).counts).toMatchObject({ disabled: 20_000, added: 0 });
});

test('two texts lose the same lines when those that they share are left out', () => {
  const lines = fc.array(fc.constantFrom('a\n', 'ab\n', 'b\n', 'b\r\n', '\n', 'c\n', 'd\n'), {
    maxLength: 30,
    size: 'max',
  });
  const text = fc.tuple(lines, fc.constantFrom('', 'a', 'a\r')).map(([all, last]) => Buffer.from(all.join('') + last));
  const split = (bytes) => bytes.toString().split(/(?<=\n)/);
  const sorted = (...texts) => texts.flatMap(split).filter(Boolean).sort();
  fc.assert(
    fc.property(text, text, (old, fresh) => {
      const [gone, come] = withoutSharedLines(old, fresh);
      expect(sorted(old, come)).toEqual(sorted(fresh, gone));
    }),
    { ...RUNS, numRuns: 2000 },
  );
  expect(withoutSharedLines(Buffer.from('a\nb\nc\nd\n'), Buffer.from('x\na\nc\ny\nd\n')).map(String)).toEqual([
    'b\n',
    'x\ny\n',
  ]);
});

test('a refresh of a long list counts what went, came and moved', () => {
  const old = textOf(run('0.0.0.0', numbered(0, 30_000)));
  const changed = old.replace(/ r(\d+00)\./g, ' s$1.').replace('0.0.0.0 r5.test\n', '');
  const { counts } = changesBetween(old, `${changed}10.0.0.1 r5.test\n`);
  expect(counts).toMatchObject({ removed: 299, added: 299, moved: 1 });
});
