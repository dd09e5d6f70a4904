// A large file is searched in windows, so a word must be found wherever it stands in those.
import { expect, test } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';

const WINDOW = 64 * 1024;
const comment = (bytes) => `#${'x'.repeat(bytes - 2)}\n`;

test.for([1, 2, 5, 17, 60])('a name of %i characters is found at any offset and in any case', (length) => {
  const name = 'abab-c.'
    .repeat(9)
    .slice(0, length - 1)
    .concat('z');
  const near = `10.0.0.2 a${name} ${name}a\n`;
  for (let offset = 0; offset < length + 32; offset++) {
    // The last one puts the name across the end of a window.
    for (const size of [2 + offset, WINDOW - near.length - offset]) {
      for (const end of ['', '\n', '#\n']) {
        const others = comment(size) + near;
        const hosts = new Hosts({ noWrites: true }).removeHost(name);
        expect(hosts.modify(`${others}10.0.0.1\t${name.toUpperCase()}${end}`) === others).toBe(true);
      }
    }
  }
});

test('a marker is found between runs of disabled entries', () => {
  const off = '# 0.0.0.0 ads.test\n'.repeat(5000);
  const hosts = new Hosts({ noWrites: true, header: 'mine' }).add('10.0.0.1', 'b.test');
  const text = (names) => `${off}# mine\n10.0.0.1 ${names}\n${off}# end mine\n${off}`;
  expect(hosts.modify(text('a.test')) === text('a.test b.test')).toBe(true);
});

test('a long batch of adds counts each name that it leaves', async () => {
  const hosts = new Hosts({ hostsFile: scratchFile() });
  for (let n = 0; n < 1000; n++) hosts.add(`10.0.0.${n % 50}`, `host-${n}.test`);
  const { counts, first } = (await hosts.removeHost('host-999.test').disable('host-500.test').flush()).changes;
  expect([counts.added, first.length, first[0].name]).toEqual([999, 20, 'host-0.test']);
  for (let n = 0; n < 1000; n++) hosts.add('10.1.0.1', `other-${n}.test`);
  expect((await hosts.removeHost('other-3.test').flush()).changes.counts).toMatchObject({ added: 999, removed: 0 });
});
