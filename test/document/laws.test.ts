import { readFileSync } from 'node:fs';
import { applyPatch } from 'diff';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';
import {
  address,
  blockOptions,
  comment,
  files,
  inOneBatch,
  oneAtATime,
  options,
  perform,
  repeatableCall,
  runs,
  scenarios,
} from './arbitraries.ts';
import { blockOf, decode, linesOf, Model, readMappings, SPELLINGS, summary } from './model.ts';

function holds(count, arbitrary, law) {
  fc.assert(fc.property(arbitrary, law), runs(count));
}

function expectSameBytes(actual, expected) {
  expect(Buffer.from(actual).toString('latin1')).toBe(expected.toString('latin1'));
}

function modelAfter({ file, options, calls }) {
  const model = new Model(file, options);
  perform(model, calls);
  fc.pre(!model.undecided);
  return summary(model.mappings);
}

function matchesModel(scenario) {
  const { file, options, calls } = scenario;
  const expected = modelAfter(scenario);
  expect(summary(readMappings(inOneBatch(file, options, calls), options))).toEqual(expected);
  expect(summary(readMappings(oneAtATime(file, options, calls), options))).toEqual(expected);
}

const noise = fc.uint8Array({ min: 1, maxLength: 200, size: 'max' }).map((bytes) => Buffer.from(bytes));
const utf16Noise = noise.map((bytes) => Buffer.concat([Buffer.from([0xff, 0xfe]), bytes]));
const anyBytes = fc.oneof(noise, utf16Noise, files());

test('any bytes survive an empty batch, and one that finds nothing', () => {
  holds(600, anyBytes, (file) => {
    expectSameBytes(inOneBatch(file, {}, []), file);
    expectSameBytes(inOneBatch(file, {}, [['removeHost', ['absent.test', 'missing.test']]]), file);
  });
});

test('any bytes survive around a new line', () => {
  holds(400, fc.oneof(noise, utf16Noise), (bytes) => {
    const utf16 = bytes[0] === 0xff && bytes[1] === 0xfe;
    fc.pre(bytes[0] !== 0xfe);
    const [head, rest] = utf16 ? [bytes.subarray(0, 2), bytes.subarray(2)] : [Buffer.alloc(0), bytes];
    const around = (text) => Buffer.concat([head, Buffer.from(text, utf16 ? 'utf16le' : 'utf8'), rest]);
    const edited = inOneBatch(around('10.0.0.1 a.test\n'), {}, [['add', '10.0.0.1', 'b.test']]);
    expectSameBytes(edited, around('10.0.0.1 a.test b.test\n'));
  });
});

test('a batch, and its operations one at a time, leave the mappings that the model predicts', () => {
  holds(1500, scenarios(), matchesModel);
});

test('so they do in files large enough to be searched without the index', () => {
  holds(60, scenarios(files({ padded: true })), matchesModel);
});

test('entries() lists what an independent reader finds', () => {
  holds(300, files(), (file) => {
    const listed = HostsDocument.parse(file, { header: 'dev' })
      .entries()
      .flatMap(({ ip, names, enabled, block }) => {
        const [address] = SPELLINGS.find((row) => row.includes(ip));
        return names.map((name) => ({ address, name: name.toLowerCase(), enabled, inBlock: block === 'dev' }));
      });
    const read = readMappings(file, { header: 'dev' });
    expect(listed).toEqual(read.map(({ address, name, enabled, inBlock }) => ({ address, name, enabled, inBlock })));
  });
});

test('repeating an add, set or remove changes nothing', () => {
  holds(800, fc.tuple(files(), options, repeatableCall), ([file, layout, call]) => {
    const once = inOneBatch(file, layout, [call]);
    expectSameBytes(inOneBatch(file, layout, [call, call]), once);
    const document = HostsDocument.parse(once, layout);
    expect(perform(document, [call])[0].changed).toBe(false);
    expectSameBytes(document.toBytes(), once);
  });
});

test('an operation reports a change exactly when the bytes differ', () => {
  holds(600, scenarios(), ({ file, options, calls }) => {
    const document = HostsDocument.parse(file, options);
    let before = file;
    for (const call of calls) {
      const [{ changed }] = perform(document, [call]);
      const after = Buffer.from(document.toBytes());
      expect(changed).toBe(!after.equals(before));
      before = after;
    }
  });
});

test('adding and then removing a new name restores a file that ends in a line break', () => {
  const cases = fc.tuple(files({ terminated: fc.constant(true) }), options, address, comment);
  holds(800, cases, ([file, layout, ip, comment]) => {
    const lines = linesOf(file);
    // An address with no name is filled in, and then goes with that name.
    fc.pre(!lines.some((line) => SPELLINGS.flat().includes(line.trim())));
    const block = layout.header && blockOf(lines);
    // A block that is empty already goes too, and a footer closes an open one for good.
    if (block) fc.pre(readMappings(file, layout).some(({ inBlock }) => inBlock) && (block.closed || !layout.footer));
    const calls = [
      ['add', ip, 'new.test', { comment }],
      ['removeHost', 'new.test'],
    ];
    expectSameBytes(oneAtATime(file, layout, calls), file);
    expectSameBytes(inOneBatch(file, layout, calls), file);
  });
});

test('with a header, the lines outside the block never change', () => {
  holds(800, scenarios(files({ terminated: fc.constant(true) }), blockOptions), ({ file, options, calls }) => {
    const [before, after] = [linesOf(file), linesOf(inOneBatch(file, options, calls))];
    const [old, fresh] = [blockOf(before), blockOf(after)];
    const outside = (lines, block, withBlank) => {
      if (!block) return lines;
      const blank = withBlank && /^[ \t]*[\r\n]/.test(lines[block.first - 1]) ? 1 : 0;
      return [...lines.slice(0, block.first - blank), ...lines.slice(block.end)];
    };
    if (!old || fresh) {
      expect(outside(after, fresh, !old)).toEqual(outside(before, old, false));
      return;
    }
    // The block went, perhaps with the blank line above it, and may have left text that was not its own.
    const below = before.slice(old.end);
    const above = outside(before.slice(0, old.end), old, true);
    expect(after.slice(0, above.length)).toEqual(above);
    expect(after.slice(after.length - below.length)).toEqual(below);
    const left = after.slice(above.length, after.length - below.length);
    expect(before.slice(above.length, old.end)).toEqual(expect.arrayContaining(left));
  });
});

test('among markers in any order, a removal keeps all other lines and splits no pair of markers', () => {
  const pairs = [
    ['# x', '# end x'],
    ['# y', '# end y'],
    ['# BEGIN z', '# END z'],
  ];
  const pieces = [...pairs.flat(), '::1 a', '::2 a', '::3 b', 'oops', ''];
  holds(1500, fc.shuffledSubarray(pieces, { minLength: 6 }), (before) => {
    const after = String(inOneBatch(Buffer.from(`${before.join('\n')}\n`), {}, [['removeHost', 'a']])).split('\n');
    const gone = before.filter((line) => line !== '' && !after.includes(line));
    expect(after.filter((line) => line.startsWith('::') || line === 'oops')).toEqual(
      before.filter((line) => line === '::3 b' || line === 'oops'),
    );
    for (const [opening, closing] of pairs) {
      if (!before.includes(opening) || before.indexOf(closing) < before.indexOf(opening)) continue;
      expect(gone.includes(opening)).toBe(gone.includes(closing));
      if (opening === '# BEGIN z') expect(after).toContain(opening);
    }
    expect(after.filter(Boolean)).toEqual(before.filter((line) => line !== '' && !gone.includes(line)));
  });
});

test('the diff of a preview turns the old file into the one that is then written', async () => {
  const law = async ({ file, options, calls }) => {
    const hostsFile = scratchFile(file);
    const hosts = new Hosts({ ...options, hostsFile, debounceTime: 60_000 });
    perform(hosts, calls);
    const { diff } = await hosts.preview();
    await hosts.flush();
    const written = readFileSync(hostsFile);
    expectSameBytes(written, inOneBatch(file, options, calls));
    // A diff is for people, and shows each line in whichever encoding fits it.
    fc.pre(!decode(written).includes('\xc3'));
    expect(applyPatch(decode(file), diff, { autoConvertLineEndings: false })).toBe(decode(written));
  };
  await fc.assert(fc.asyncProperty(scenarios(files({ lineEnds: ['\n', '\r\n', 'mixed'] })), law), runs(120));
});
