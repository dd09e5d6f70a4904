import { isIP } from 'node:net';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HostsDocument } from '../../src/index.ts';
import { THOROUGH } from '../support/needs.ts';

test('a line is an entry exactly when net.isIP accepts its address', () => {
  const group = fc.constantFrom(
    '',
    '',
    '0',
    '1',
    'aB',
    'ffff',
    '00001',
    '12',
    'g',
    '1.2.3.4',
    '255.0.10.9',
    '1.2.3',
    '01.2.3.4',
    '1000.2.3.4',
  );
  const near = fc.array(fc.oneof({ arbitrary: fc.constantFrom('0', 'f0'), weight: 3 }, group), {
    minLength: 1,
    maxLength: 10,
    size: 'max',
  });
  const address = fc.oneof(
    fc.ipV6(),
    fc.ipV4Extended(),
    near.map((groups) => groups.join(':')),
  );
  const property = fc.property(address, (ip) => {
    expect(HostsDocument.parse(`${ip} a.test\n`).entries().length, ip).toBe(isIP(ip) ? 1 : 0);
  });
  fc.assert(property, { seed: 6, numRuns: THOROUGH ? 10_000 : 2500 });
});
