// Lists and hosts files for property tests.
import fc from 'fast-check';
import { hostsLine } from '../../src/document/list/text.ts';

export const RUNS = { seed: 15, numRuns: process.env.HOSTWRIGHT_TEST_ALL ? 500 : 40 };
export const often = (value, ...rare) =>
  fc.oneof({ weight: 6, arbitrary: fc.constant(value) }, { weight: 1, arbitrary: fc.constantFrom(...rare) });

const ip = often('0.0.0.0', '::', '::0', '127.0.0.1', '10.0.0.1', 'fd00::1', 'fe80::1%lo0');
const name = fc.oneof(
  { weight: 8, arbitrary: fc.nat(25).map((n) => `n${n}.test`) },
  { weight: 1, arbitrary: fc.constantFrom('N1.test', 'box', 'localhost', 'many.test', 'the') },
);
export const entry = fc.record({
  ip,
  names: fc.oneof({ weight: 6, arbitrary: name.map((one) => [one]) }, fc.array(name, { minLength: 2, maxLength: 11 })),
  enabled: often(true, false),
  comment: often(undefined, 'ads', 'café'),
});
export const run = (ip, names, comment?) => names.map((name) => ({ ip, names: [name], enabled: true, comment }));
export const numbered = (from, length) => Array.from({ length }, (_, n) => `r${from + n}.test`);
export const entries = fc.oneof(
  { weight: 20, arbitrary: entry.map((one) => [one]) },
  {
    weight: 4,
    arbitrary: fc
      .tuple(ip, fc.nat(30), often(40, 300, 2400), often(undefined, 'tag'))
      .map(([address, from, length, comment]) => run(address, numbered(from, length), comment)),
  },
  fc
    .tuple(fc.nat(20), often(true, false))
    .map(([from, enabled]) =>
      Array.from({ length: 16 }, (_, n) => ({ ip: `10.0.0.${from + n}`, names: ['many.test'], enabled })),
    ),
);
export const textOf = (list) => list.map(hostsLine).join('');
const piece = fc.oneof(
  { weight: 5, arbitrary: entries.map(textOf) },
  entry.map((one) => `  ${hostsLine(one)}`),
  entry.map((one) => hostsLine(one).replace(' ', '\t')),
  fc.constantFrom('\n', '# note\n', 'nonsense\n'),
);
const pieces = fc.array(piece, { maxLength: 5 }).map((all) => all.join(''));
const block = (title) =>
  fc.tuple(pieces, often('whole', 'open', 'none', 'none')).map(([body, kind]) => {
    return kind === 'none' ? '' : `\n# ${title}\n${body}${kind === 'whole' ? `# end ${title}\n` : ''}`;
  });
export const saved = often(
  (text) => Buffer.from(text),
  (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  (text) => Buffer.from(text.replaceAll('\n', '\r')),
  (text) => Buffer.from(text.trimEnd()),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
);
export const file = fc
  .tuple(saved, pieces, block('ads'), block('synced'), pieces)
  .map(([save, ...parts]) => save(parts.join('')));

export function outcome(work) {
  try {
    const { bytes, changes, warnings } = work();
    return { file: bytes.toString('latin1'), changes, warnings };
  } catch (error) {
    if (!error.code) throw error;
    return error.message;
  }
}
