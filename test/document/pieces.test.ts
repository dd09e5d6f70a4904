// A large file is backed up and written from its pieces. They must answer as the joined bytes do.
import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashVariants } from '../../src/disk/backups/hashes.ts';
import { toLayout } from '../../src/document/blocks/layout.ts';
import { cutBlocks } from '../../src/document/blocks/synced-blocks.ts';
import { applyBatch } from '../../src/document/edit/batch.ts';
import { Pieces } from '../../src/document/syntax/pieces.ts';
import { release } from '../../src/document/syntax/release.ts';

const RUNS = { seed: 15, numRuns: 1000 };
const line = fc.constantFrom('', '# a', '# b', '# end a', '# end b', 'x # end a', '# a b', '10.0.0.1 caf\xe9');
const pieces = fc
  .tuple(fc.array(fc.array(line, { maxLength: 4 })), fc.constantFrom('\n', '\r\n', '\r'), fc.boolean(), fc.boolean())
  .map(([groups, eol, hasMark, isEnded]) => {
    const texts = groups.map((lines) => lines.map((text) => text + eol).join(''));
    return [hasMark ? '\xef\xbb\xbf' : '', ...texts, isEnded ? '' : '# end a'].map((raw) => Buffer.from(raw, 'latin1'));
  });

test('blocks are cut from pieces as from the whole', () => {
  const cut = (content) => {
    const { rest, blocks } = cutBlocks(content, () => true);
    return { rest, blocks: blocks.map((block) => ({ ...block, text: block.text.bytes })) };
  };
  let found = 0;
  fc.assert(
    fc.property(pieces, (parts) => {
      const whole = cut(Buffer.concat(parts));
      found += whole.blocks.length;
      expect(cut(new Pieces(parts))).toEqual(whole);
    }),
    RUNS,
  );
  expect(found).toBeGreaterThan(200);
});

test('each variant gets the hash of its own bytes, whatever pieces it shares', () => {
  const sha256 = (parts) => createHash('sha256').update(Buffer.concat(parts)).digest('hex');
  fc.assert(
    fc.property(pieces, pieces, fc.nat(60), fc.nat(60), (base, other, from, to) => {
      const whole = new Pieces(base);
      const variants = [other, [...whole.slice(0, from), ...whole.slice(from + to)], [...base, ...other], []];
      expect(hashVariants(base, variants)).toEqual([base, ...variants].map(sha256));
    }),
    RUNS,
  );
});

test('a large buffer is released at once, and a small one, which may share its memory, is left alone', () => {
  const [large, small] = [Buffer.allocUnsafe(2 ** 25), Buffer.from('kept')];
  release(large.subarray(1));
  release(small);
  expect([large.length, small.toString()]).toEqual([0, 'kept']);
});

test.for([
  ['above the block', 'LocalHost', 'ads.test', false],
  ['in its middle', 'box', 'LocalHost', true],
  ['in both', 'localhost', 'LocalHost', false],
])('the guard sees localhost %s when a large block goes off', ([, above, within, refuses]) => {
  const ads = (from) => Array.from({ length: 10_000 }, (_, n) => `0.0.0.0 ad${from + n}.test\n`).join('');
  const file = `127.0.0.1 ${above}\n${'# a note\n'.repeat(60_000)}\n# ads\n${ads(0)}127.0.0.1 ${within}\n${ads(10_000)}# end ads\n`;
  const layout = toLayout({ header: 'ads', footer: true });
  const off = () => applyBatch(Buffer.from(file), layout, [{ type: 'disable', match: /^/ }], { guard: true });
  if (refuses) expect(off).toThrow(/take localhost away/);
  else expect(off().parts.length).toBeGreaterThan(3);
});
