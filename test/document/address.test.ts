import { isIP } from 'node:net';
import fc from 'fast-check';
import ipaddr from 'ipaddr.js';
import { expect, test } from 'vitest';
import { addressKey } from '../../src/document/syntax/address.ts';
import { Addresses } from '../../src/document/table/addresses.ts';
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

const hexadecimal = fc
  .array(fc.constantFrom('', '0', '0', '0', '1', '01', 'f0', 'F0', 'ffff', '8000'), { maxLength: 10, size: 'max' })
  .map((groups) => groups.join(':'))
  .chain((ip) => fc.constantFrom(ip, `::${ip}`, `${ip}::`));

test('an IPv6 address has the key that ipaddr.js gives it', () => {
  const property = fc.property(hexadecimal, (ip) => {
    expect(addressKey(ip), ip).toBe(isIP(ip) ? ipaddr.parse(ip).toNormalizedString() : undefined);
  });
  fc.assert(property, { seed: 6, numRuns: THOROUGH ? 20_000 : 2500 });
});

test('a table gives two addresses one number exactly when they have one key', () => {
  const others = ['10.0.0.1', '0.0.0.0', 'fe80::1', 'fe80::1%a', 'fe80::1%b'];
  const addresses = [...others, ...fc.sample(hexadecimal, { seed: 6, numRuns: 3000 }).filter(isIP), ...others];
  const [table, keys] = [new Addresses(), [...new Set(addresses.map(addressKey))]];
  expect(addresses.map((ip) => table.add(addressKey(ip)))).toEqual(
    addresses.map((ip) => 1 + keys.indexOf(addressKey(ip))),
  );
});
