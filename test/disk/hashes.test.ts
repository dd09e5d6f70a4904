import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { hashVariants } from '../../src/disk/backups/hashes.ts';

test('each variant gets the hash of its own bytes, whatever pieces it shares', () => {
  const sha256 = (parts) => createHash('sha256').update(Buffer.concat(parts)).digest('hex');
  const pieces = fc.array(fc.string({ unit: fc.constantFrom('a', 'b', '\n') }).map((text) => Buffer.from(text)));
  const law = (base, other, from, to) => {
    const whole = Buffer.concat(base);
    const variants = [other, [whole.subarray(0, from), whole.subarray(from + to)], [...base, ...other], []];
    expect(hashVariants(base, variants)).toEqual([base, ...variants].map(sha256));
  };
  fc.assert(fc.property(pieces, pieces, fc.nat(60), fc.nat(60), law), { seed: 15, numRuns: 1000 });
});
