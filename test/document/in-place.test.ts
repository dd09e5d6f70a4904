// A name's many lines are not all loaded, nor read again when no line has moved. Neither may show in the result.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { toLayout } from '../../src/document/blocks/layout.ts';
import { unmetWishes } from '../../src/document/check/verify.ts';
import { applyBatch, Editor } from '../../src/document/edit/batch.ts';
import * as calls from '../../src/document/edit/calls.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { THOROUGH } from '../support/needs.ts';

const oneOf = fc.constantFrom;
const mostly = (usual, ...rare) => fc.oneof({ arbitrary: fc.constant(usual), weight: 8 }, oneOf(...rare));
const address = fc.oneof(
  fc.nat(20).map((n) => `10.0.0.${n}`),
  oneOf('127.0.0.1', '0.0.0.0', '::1', 'fd00::1', 'fe80::1%lo'),
);
const name = mostly('a.test', 'b.test', 'c.test');
const line = fc
  .tuple(
    mostly('', ' '),
    oneOf('', '# '),
    address,
    mostly('a.test', 'A.test', 'b.test', 'b.test a.test', 'b.test # a.test'),
  )
  .map(([indent, marker, ip, names]) => `${indent}${marker}${ip} ${names}`);
const fileOf = (lines) =>
  fc
    .tuple(
      lines,
      lines,
      oneOf(['# end dev'], []),
      lines,
      mostly('\n', '\r\n', '\r'),
      mostly(true, false),
      mostly('', '\ufeff'),
    )
    .map(([above, body, closing, below, eol, isEnded, mark]) =>
      Buffer.from(mark + [...above, '', '# dev', ...body, ...closing, '', ...below].join(eol) + (isEnded ? eol : '')),
    );
const file = fileOf(fc.array(line, { maxLength: 16, size: 'max' }));
const edit = fc.oneof(
  fc.tuple(oneOf('enable', 'disable', 'toggle'), name).map(([type, match]) => calls.flip(type, match)),
  fc.tuple(name, address).map(([match, ip]) => calls.flip('enable', match, { ip, disableOthers: 'entries' })),
  fc.tuple(name, address).map(([from, ip]) => calls.edit(from, { ip })),
  fc.tuple(name, name).map(([from, to]) => calls.edit(from, { name: to })),
  fc.tuple(address, name).map(([ip, names]) => calls.set(ip, names)),
  fc.tuple(address, name).map(([ip, names]) => calls.add(ip, names)),
);
const layout = fc.record({ header: oneOf(undefined, 'dev'), footer: fc.boolean() });

test('the warnings of an edit in place are those of the file that it leaves', () => {
  let warned = 0;
  fc.assert(
    fc.property(file, fc.array(edit, { minLength: 1, maxLength: 2 }), layout, (bytes, edits, { header, footer }) => {
      const editor = new Editor(new Source(bytes), toLayout({ header, footer: header !== undefined && footer }));
      for (const one of edits) editor.apply(one);
      const after = editor.finish();
      if (!editor.inPlace) return;
      const expected = unmetWishes(after, editor.wishes, edits);
      if (expected.length > 0) warned++;
      expect(unmetWishes(editor.inPlace, editor.wishes, edits)).toEqual(expected);
    }),
    { seed: 15, numRuns: THOROUGH ? 20_000 : 1500 },
  );
  expect(warned).toBeGreaterThan(100);
});

test('a name on many lines is switched as if each line were loaded', () => {
  const odd = fc.array(line, { minLength: 1, maxLength: 3 });
  const run = fc
    .tuple(oneOf(1, 5, 14, 70), oneOf(1, 3, 12, 13, 200), fc.nat(30), oneOf(1, 1, 2, 40, 1000), mostly('', ' # tag'))
    .map(([length, addresses, first, eachOff, end]) =>
      Array.from(
        { length },
        (_, n) => `${(n + 1) % eachOff ? '' : '# '}10.0.0.${first + (n % addresses)} a.test${end}`,
      ),
    );
  const part = fc.array(fc.oneof(odd, run), { maxLength: 3 }).map((all) => all.flat());
  let counted = 0;
  fc.assert(
    fc.property(fileOf(part), oneOf('enable', 'enable', 'disable'), layout, (bytes, type, { header, footer }) => {
      const layout = toLayout({ header, footer: header !== undefined && footer });
      const edit = calls.flip(type, 'a.test');
      const outcome = (...edits) => {
        const { bytes: after, changes, warnings, skipped } = applyBatch(bytes, layout, edits, { guard: true });
        return {
          file: after.toString(),
          changes,
          warnings,
          reason: skipped.find((one) => one.operation === edit)?.reason,
        };
      };
      // Only a batch of one operation takes the short cut.
      const expected = outcome(edit, calls.removeHost('absent.test'));
      if (expected.warnings.some(({ message }) => message.includes('more of its addresses'))) counted++;
      expect(outcome(edit)).toEqual(expected);
    }),
    { seed: 15, numRuns: THOROUGH ? 6000 : 400 },
  );
  expect(counted).toBeGreaterThan(40);
});
