// A large file is searched in windows and vectors, so a word must be found wherever it stands in those.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Reader } from '../../src/document/search/reader.ts';
import { nameKey } from '../../src/document/syntax/name.ts';
import { Source } from '../../src/document/syntax/source.ts';
import { vectors, WORTH_VECTORS } from '../../src/document/syntax/vectors.ts';
import { Hosts } from '../../src/index.ts';
import { runScript } from '../support/processes.ts';
import { scratchFile, textOf } from '../support/scratch.ts';
import { files, runs } from './arbitraries.ts';

const comment = (bytes) => `#${'x'.repeat(bytes - 2)}\n`;

test.for([1, 2, 5, 17, 60])('a name of %i characters is found at any offset and in any case', (length) => {
  expect(vectors()).toBeDefined();
  const name = 'abab-c.'
    .repeat(9)
    .slice(0, length - 1)
    .concat('z');
  const near = `10.0.0.2 a${name} ${name}a\n`;
  for (let offset = 0; offset < length + 32; offset++) {
    // The last one puts the name across the end of a window.
    for (const size of [2 + offset, WORTH_VECTORS - near.length - offset]) {
      for (const end of ['', '\n', '#\n']) {
        const others = comment(size) + near;
        const hosts = new Hosts({ noWrites: true }).removeHost(name);
        expect(hosts.modify(`${others}10.0.0.1\t${name.toUpperCase()}${end}`) === others).toBe(true);
      }
    }
  }
});

test('vectors, patterns and the index find the same lines, and give them the same numbers', () => {
  const law = (small, shift) => {
    const { bytes, start, crOnly } = new Source(small);
    const padding = Buffer.from(comment(WORTH_VECTORS + 65_536 - shift).replace('\n', crOnly ? '\r' : '\n'));
    const rest = bytes.subarray(start);
    const readers = [new Reader(new Source(rest)), new Reader(new Source(rest), Infinity)];
    const [large, other] = [0, 1].map(() => new Reader(new Source(Buffer.concat([padding, rest]))));
    const numbered = (reader, lines, above = 0) => lines.map((line) => reader.source.lineCounter()(line.start) - above);
    for (let at = 0; at < rest.length; at = readers[1].source.lineEnd(at)) {
      const entry = readers[1].lineAt(at);
      for (const key of entry?.names.map(nameKey) ?? []) {
        const found = (reader, above) => [
          numbered(reader, reader.withName(key), above),
          numbered(reader, [...reader.withAddress(entry.address)], above),
        ];
        const expected = found(readers[1]);
        expect(expected[0]).toContain(readers[1].lineNumber(at));
        expect([found(readers[0]), found(large, 1), found(other, 1)]).toEqual([expected, expected, expected]);
      }
    }
  };
  fc.assert(fc.property(files(), fc.integer({ min: 0, max: 200 }), law), runs(60));
});

test('a large file is edited without WebAssembly too', async () => {
  const file = scratchFile(`${comment(2 * WORTH_VECTORS)}10.0.0.1 a.test\n10.0.0.2 Old.test\n`);
  const script = `delete globalThis.WebAssembly;
    await new Hosts({ hostsFile: ${JSON.stringify(file)} }).add('10.0.0.1', 'b.test').removeHost('old.test').flush();`;
  expect(await runScript(script)).toMatchObject({ status: 0 });
  expect(textOf(file).slice(2 * WORTH_VECTORS)).toBe('10.0.0.1 a.test b.test\n');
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
