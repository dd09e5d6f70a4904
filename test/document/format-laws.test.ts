import fc from 'fast-check';
import { expect, test } from 'vitest';
import { HostsDocument } from '../../src/index.ts';
import { THOROUGH } from '../support/needs.ts';

const FOREIGN = '# BEGIN x\n10.0.0.2\tb  a a\n\n127.0.0.1  c\n# END x';
const LONG = 'long '.repeat(60).trim();

const address = fc.constantFrom('127.0.0.1', '127.0.1.1', '10.0.0.2', '10.0.0.10', '::1', 'fd00::1', 'FD00:0::1');
const name = fc.constantFrom('localhost', 'a', 'A', 'b', 'c', 'd', 'e', 'f', 'w'.repeat(63), 'v'.repeat(63), '*.x');
const entry = fc
  .tuple(
    fc.constantFrom('', '', '', '', ' ', '# '),
    address,
    fc.constantFrom(' ', '\t', '   '),
    fc.oneof(
      { weight: 5, arbitrary: fc.array(name, { minLength: 1, maxLength: 2 }) },
      fc.array(name, { maxLength: 12 }),
    ),
    fc.constantFrom('', '', '', ' ', ' # one', '#two', ` # ${LONG}`),
  )
  .map(([lead, ip, gap, names, tail]) => lead + ip + gap + names.join(' ') + tail);
const other = fc.constantFrom('', '', '# three', '# four', '#', `# ${LONG}er`, 'oops  x', '# end of it', FOREIGN);
const lines = fc.array(fc.oneof({ weight: 2, arbitrary: entry }, other), { maxLength: 12 });

const cases = fc
  .record({
    parts: fc.tuple(lines, lines, lines),
    closed: fc.boolean(),
    mark: fc.constantFrom('', '', '\ufeff'),
    eol: fc.constantFrom('\n', '\r\n'),
    ended: fc.boolean(),
    sort: fc.boolean(),
    namesPerLine: fc.constantFrom(1, 2, 9),
    scope: fc.constantFrom(undefined, 'file', 'block'),
  })
  .map(({ parts: [above, inside, below], closed, mark, eol, ended, sort, namesPerLine, scope }) => {
    const block = ['# own', ...inside.filter((line) => line !== FOREIGN), ...(closed ? ['# end own'] : [])];
    const text = mark + [...above, ...block, ...below].join('\n') + (ended ? '\n' : '');
    return { text: text.replaceAll('\n', eol), eol, sort, options: { namesPerLine, header: scope && 'own', scope } };
  });

function law(title, check) {
  test(title, () => {
    const property = fc.property(cases, (given) => {
      const document = HostsDocument.parse(given.text, given.options);
      document.format({ sort: given.sort });
      check({ ...given, document, result: document.toString() });
    });
    fc.assert(property, { seed: 4, numRuns: THOROUGH ? 250 : 80 });
  });
}

/** What a resolver reads, worked out without the product's parser. A byte-order mark spoils its line. */
function resolve(text) {
  const forward = {};
  const reverse = {};
  for (const line of text.split('\n')) {
    const [word = '', ...names] = line
      .split('#')[0]
      .split(/[ \t\r]+/)
      .filter(Boolean);
    if (!/^[\da-f]*[.:]/i.test(word)) continue;
    const ip = word.replace('FD00:0', 'fd00');
    for (const name of names.map((spelled) => spelled.toLowerCase())) {
      forward[name] = [...new Set([...(forward[name] ?? []), ip])];
      reverse[ip] ??= name;
    }
  }
  return { forward, reverse };
}

law('formatting twice changes nothing more', ({ result, options, sort }) => {
  const again = HostsDocument.parse(result, options);
  again.format({ sort });
  expect(again.toString()).toBe(result);
});

law('each name keeps its addresses in order, and each address its first name', ({ text, result, sort }) => {
  const [before, after] = [resolve(text), resolve(result)];
  for (const ip of sort ? (before.forward.localhost ?? []) : []) {
    if (/^(127|::1)/.test(ip)) after.reverse[ip] = before.reverse[ip];
  }
  expect(after).toEqual(before);
});

law("no comment, senseless line or other tool's block is lost", ({ text, result, eol }) => {
  for (const words of ['one', 'two', 'three', 'four', LONG, `${LONG}er`, 'end of it']) {
    expect(result.includes(words), words).toBe(text.includes(words));
  }
  for (const kept of [FOREIGN.replaceAll('\n', eol), 'oops  x']) {
    expect(result.split(kept).length, kept).toBe(text.split(kept).length);
  }
});

law('each block keeps its mappings', ({ text, document, options }) => {
  const mappings = (from) =>
    new Set(
      from
        .entries()
        .filter(({ enabled }) => enabled)
        .flatMap(({ block, ip, names }) =>
          names.map((name) => `${block} ${ip} ${name}`.toLowerCase().replace('fd00:0', 'fd00')),
        ),
    );
  expect(mappings(document)).toEqual(mappings(HostsDocument.parse(text, options)));
});

law('what check leaves to fmt is mended', ({ document, options }) => {
  fc.pre(options.scope !== 'block');
  expect(document.problems.filter(({ fix }) => fix.includes('fmt'))).toEqual([]);
});
