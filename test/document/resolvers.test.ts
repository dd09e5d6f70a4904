// The law: after an edit that succeeds with no warning, its names resolve as asked and every other name as before.
import { writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Hosts, HostsDocument } from '../../src/index.ts';
import { usePlatform } from '../../src/platform/current.ts';
import { macos } from '../../src/platform/macos.ts';
import { askMacos } from '../support/macos-reader.ts';
import { needs, skipFor, THOROUGH } from '../support/needs.ts';
import { askResolvers } from '../support/resolvers.ts';
import { scratchFile } from '../support/scratch.ts';

const RUNS = THOROUGH ? 8000 : 800;
const NAMES = ['a.test', 'b.test', 'c', 'a.test.', 'B.test', 'a-rather-longer-name.test', '1up.test'];
const ADDRESSES = ['10.0.0.1', '10.0.0.2', '127.0.0.1', '127.0.1.1', '0.0.0.0', '::1', '::', 'fd00::1', 'fd00::2'];
const MAPPED = '::ffff:10.0.0.9';

const pick = fc.constantFrom;
const mostly = (usual, ...odd) => pick(...odd.flatMap(() => [usual, usual, usual]), ...odd);
const name = pick(...NAMES);
const names = fc.uniqueArray(name, { minLength: 1, maxLength: 2, selector: (word) => word.toLowerCase() });
const ip = pick(...ADDRESSES, '10.0.0.1', '10.0.0.1', '10.0.0.2', MAPPED);
const maybe = (value) => fc.option(value, { nil: undefined, freq: 2 });

// About as much as musl reads at once, so that an edit moves names across that limit.
const filler = fc.integer({ min: 465, max: 505 }).map((size) => ` ${'f'.repeat(59)}`.repeat(9).slice(0, size));
const seldom = (value) => fc.oneof({ weight: 14, arbitrary: pick('') }, { weight: 1, arbitrary: value });
const entryLine = fc
  .tuple(
    mostly('', '# ', '# ', '#', ' ', '\t'),
    fc.oneof({ weight: 12, arbitrary: ip }, { weight: 1, arbitrary: pick('FD00:0::01', 'fe80::1%lo', '10.0.0.256') }),
    seldom(pick(' localhost', ' *.test', ' a.test')),
    seldom(filler),
    names.map((words) => words.map((word, at) => (at ? ' ' : '\t') + word).join('')),
    seldom(filler),
    mostly('', ' c', ' 1up.test'),
    mostly('', ' ', ' # c a.test', '#tag'),
  )
  .map((parts) => parts.join(''));
const remark = pick('', '# hosts', '# 10.0.0.2 replaces a.test next week', '# End of file', 'nonsense a.test');
const lines = fc.array(fc.oneof(entryLine, entryLine, entryLine, remark), { maxLength: 3 });
const between = (...markers) => maybe(lines.map((body) => [markers[0], ...body, markers[1]]));
const file = fc
  .tuple(
    fc.tuple(
      lines,
      between('# dev', '# end dev'),
      between('# BEGIN kit', '# END kit'),
      between('# qa', '# end qa'),
      lines,
    ),
    seldom(pick('\ufeff')),
    mostly('\n', '\r\n'),
    mostly(true, false),
  )
  .map(([parts, mark, eol, ended]) => mark + parts.flatMap((part) => part ?? []).join(eol) + (ended ? eol : ''));

const comment = mostly(undefined, 'why');
const filter = fc.record({ ip: mostly(undefined, '10.0.0.1', '::1'), family: mostly(undefined, 4, 6) });
const call = fc.oneof(
  fc.tuple(pick('add', 'set'), ip, names, fc.record({ comment })),
  fc.tuple(pick('set'), ip, names),
  fc.tuple(pick('remove'), ip, fc.oneof(names, pick('*')), fc.record({ disabled: fc.boolean() })),
  fc.tuple(pick('removeHost'), fc.oneof(names, pick(/^a/)), fc.record({ family: mostly(undefined, 4, 6) })),
  fc.tuple(pick('enable', 'disable', 'toggle'), fc.oneof(names, names, pick(/^/)), filter),
  fc.tuple(pick('enable'), names, fc.record({ ip: pick('10.0.0.1', '::1'), disableOthers: pick('entries') })),
  fc.tuple(pick('enable'), pick(/^/), pick({ block: 'dev', disableOthers: 'blocks' })),
  fc.tuple(
    pick('edit'),
    name,
    fc.oneof(fc.record({ ip }), fc.record({ name }), fc.record({ ip, name }), pick({ comment: 'why' })),
  ),
  fc.tuple(pick('replace'), fc.array(fc.record({ ip, names }), { maxLength: 1 }), pick({ block: 'dev' })),
  fc.tuple(pick('format'), fc.record({ sort: fc.boolean() })),
);
const COMMAND = { guard: true, joinLocalhost: false };
const options = pick({}, COMMAND, COMMAND, { header: 'dev' }, { ...COMMAND, header: 'dev', footer: true });

const familyOf = (address) => (address.includes(':') ? 6 : 4);
const same = (a, b) => a.toLowerCase() === b.toLowerCase();
const isReal = (address) => /^(10\.|fd00|fe80)/.test(address);
const areTwins = (...pair) => ['127.0.0.1,::1', '0.0.0.0,::'].includes(pair.sort().join());

/** What a call asks for: `[name, address]` pairs that are to resolve and that are not, and the names that it is about. */
function askedBy({ before, call: [verb, ...args], options, changes }) {
  const block = args.at(-1).block ?? options.header;
  const all = HostsDocument.parse(before, { header: block })
    .entries()
    .flatMap((entry) => entry.names.map((name) => ({ ...entry, name, ip: entry.ip.replace('FD00:0::01', 'fd00::1') })));
  const inScope = all.filter((entry) => block === undefined || entry.block === block);
  const select = (match, { ip, family } = {}) =>
    inScope
      .filter((entry) => (ip ?? entry.ip) === entry.ip && (family ?? familyOf(entry.ip)) === familyOf(entry.ip))
      .flatMap((entry) => {
        if (match instanceof RegExp) return match.test(entry.name) ? { ...entry, pattern: true } : [];
        return match.filter((name) => same(name, entry.name)).map((name) => ({ ...entry, name }));
      });
  // A pattern, an address or a block is about the lines in scope, so the same mapping may live on outside.
  const outlives = (entry) =>
    all.some(
      (other) => other.enabled && !inScope.includes(other) && same(other.name, entry.name) && other.ip === entry.ip,
    );
  const asked = (on, off = []) => ({
    on,
    off: off.filter((entry) => entry.enabled && !(entry.pattern && outlives(entry))),
    about: [...on, ...off].map(({ name }) => name),
  });
  const mappings = ({ ip, names }) => names.map((name) => ({ name, ip }));
  const [first, second] = args;

  if (verb === 'add' || verb === 'set') return asked(mappings({ ip: first, names: second }));
  if (verb === 'remove') return asked([], select(second === '*' ? /^/ : second, { ip: first }));
  if (verb === 'removeHost' || verb === 'disable') return asked([], select(first, second));
  if (verb === 'replace') return asked(first.flatMap(mappings), select(/^/));
  if (verb === 'format') return asked([]);
  if (verb === 'toggle')
    return asked(
      select(first, second).filter(({ enabled }) => !enabled),
      select(first, second),
    );
  if (verb === 'enable') {
    const others = second.disableOthers === 'blocks' ? changes.first.filter(({ type }) => type === 'disabled') : [];
    return asked(select(first, second), others);
  }
  const found = select([first]);
  const kin = found.filter((entry) => second.ip && familyOf(entry.ip) === familyOf(second.ip));
  const moving = second.ip && kin.length > 0 ? kin : found;
  if (second.comment) return asked([]);
  const now = (entry) => ({ name: second.name ?? first, ip: (moving.includes(entry) && second.ip) || entry.ip });
  const live = found.filter(({ enabled }) => enabled);
  const renamed = second.name && !same(second.name, first);
  return asked(
    (renamed ? live : live.filter((entry) => moving.includes(entry))).map(now),
    renamed ? live : live.filter((entry) => moving.includes(entry)),
  );
}

/** The ways in which a resolver's answers break the law. */
function* breaches(edit, resolver, before, after) {
  const { on, off, about } = askedBy(edit);
  const [verb] = edit.call;
  // To macOS a final dot makes no other name, so the law cannot hold for each of the two by itself.
  const hasDot = `${edit.before} ${about}`.includes('a.test.');
  const judged = NAMES.filter((name) => resolver !== 'macOS' || !(name === 'a.test.' || (hasDot && name === 'a.test')));
  const wantedFor = (name) => on.filter((entry) => same(entry.name, name)).map((entry) => entry.ip);
  for (const { name, ip } of on.filter((entry) => judged.includes(entry.name))) {
    const wanted = wantedFor(name);
    const { any, [familyOf(ip)]: own } = after[name];
    if (resolver === 'macOS' && !isCloserToFile(edit, name, { any: [] }, after[name])) yield `${name} inherits ${any}`;
    // `add` keeps other addresses, and glibc gives a kept ::1 to those who ask for IPv4 as well.
    if (verb === 'add' && edit.before.includes('::1') && own[0] === '127.0.0.1' && after[name][6].length > 0) continue;
    const isAsked = (got) =>
      wanted.some((address) => got === address || areTwins(got, address) || `::ffff:${got}` === address);
    if (!own.includes(ip) && !(resolver.endsWith('off') && isAsked(own[0] ?? ''))) yield `${name} lacks ${ip}`;
    else if (verb === 'add') {
      if (isReal(ip) && /^(127\.|0\.|::1?$)/.test(own[0])) yield `${name} gets ${own[0]} first`;
    } else if (!own.every(isAsked)) yield `${name} also has ${own}`;
    // Two real addresses of different families are taken for one machine.
    else if (!isAsked(any[0] ?? '') && !(isReal(any[0] ?? '') && wanted.some(isReal)))
      yield `${name} gets ${any[0]} first`;
  }
  for (const { name, ip } of off.filter((entry) => judged.includes(entry.name))) {
    // Under IPv4, glibc also lists ::1 as 127.0.0.1.
    const list = after[name][resolver === 'musl' || ip !== '127.0.0.1' ? familyOf(ip) : 'any'];
    if (list.includes(ip) && !wantedFor(name).includes(ip)) yield `${name} still has ${ip}`;
  }
  for (const name of judged.filter((name) => !about.some((other) => same(name, other)))) {
    // `format` merges mappings that differ in case alone, which musl tells apart.
    if (verb === 'format' && resolver === 'musl' && edit.before.includes('B.test') && same(name, 'b.test')) continue;
    const tidy = (answer) => Object.values(answer).map((list) => [...new Set(list)]);
    if (
      !isDeepStrictEqual(tidy(after[name]), tidy(before[name])) &&
      !(resolver === 'macOS'
        ? isCloserToFile(edit, name, before[name], after[name])
        : isRepair(edit, resolver, before[name], after[name]))
    )
      yield `${name} has changed`;
  }
}

/** A resolver may come to see a mapping that it skipped, when its line gets a line break, gets shorter or is tidied. */
function isRepair({ before: text, call }, resolver, before, after) {
  const skips =
    !text.endsWith('\n') ||
    text.startsWith('\ufeff') ||
    (resolver === 'musl' && (call[0] === 'format' || /.{500}/.test(text)));
  return skips && before.any.every((address) => after.any.includes(address));
}

/** On macOS a name may gain only addresses that its lines give it, and lose only those that it inherited. */
function isCloserToFile({ after: text }, name, before, after) {
  const entries = HostsDocument.parse(text).entries(name);
  const own = entries.flatMap(({ enabled, ip }) => (enabled ? ip.replace('FD00:0::01', 'fd00::1') : []));
  return (
    after.any.every((ip) => before.any.includes(ip) || own.includes(ip)) &&
    before.any.every((ip) => after.any.includes(ip) || !own.includes(ip))
  );
}

/** The generated edits that succeed with no warning. `write` gives the text that one leaves. */
async function quietEdits(hostsFile, options, write) {
  const edits = [];
  for (const edit of fc.sample(fc.record({ before: file, call, options }), { seed: 12, numRuns: RUNS })) {
    writeFileSync(hostsFile, edit.before);
    const [verb, ...args] = edit.call;
    const hosts = new Hosts({ ...edit.options, hostsFile });
    const result = await hosts[verb](...args)
      .preview()
      .catch((error) => {
        if (!/^ERR_(LOCALHOST|HEADING)$/.test(error.code)) throw error;
      });
    hosts.clearQueue();
    if (!result || result.warnings.length > 0 || /not-found|outside-block/.test(result.skipped[0]?.reason)) continue;
    edits.push({ ...edit, after: write(edit), changes: result.changes });
  }
  return edits;
}

/** A preview and a document give what a write would, without waiting for the disk thousands of times. */
function inMemory({ before, call: [verb, ...args], options: { guard: _, ...layout } }) {
  const document = HostsDocument.parse(before, layout);
  document[verb](...args);
  return document.toString();
}

/** `answers` has, for each resolver, those before and after each edit. */
function expectLaw(edits, answers) {
  const found = edits.flatMap((edit, at) =>
    Object.entries(answers).flatMap(([resolver, files]) =>
      Array.from(breaches(edit, resolver, files[2 * at], files[2 * at + 1]), (breach) => ({
        breach,
        resolver,
        ...edit,
      })),
    ),
  );
  expect(found.sort((a, b) => a.before.length - b.before.length).slice(0, 3)).toEqual([]);

  // A product that always warned would pass all of the above.
  const effective = edits.filter(({ before, after }) => before !== after);
  expect(effective.length).toBeGreaterThan(RUNS / 4);
  for (const verb of [
    'add',
    'set',
    'remove',
    'removeHost',
    'enable',
    'disable',
    'toggle',
    'edit',
    'replace',
    'format',
  ]) {
    expect(effective.filter(({ call }) => call[0] === verb).length, verb).toBeGreaterThan(RUNS / 400);
  }
}

const textsOf = (edits) => edits.flatMap(({ before, after }) => [before, after]);

test('after an edit with no warning, glibc and musl resolve as asked', { timeout: 300_000 }, async (context) => {
  needs(context, 'mounts', 'ip', 'gcc', 'musl-gcc');
  if (!process.report.getReport().header.glibcVersionRuntime) skipFor(context, 'glibc');
  const edits = await quietEdits(scratchFile(''), options, inMemory);
  expectLaw(edits, await askResolvers(textsOf(edits), NAMES));
});

test.for([undefined, 9])(
  'so does the model of macOS, with namesPerLine %s',
  { timeout: 300_000 },
  async (namesPerLine) => {
    usePlatform(macos);
    onTestFinished(() => usePlatform(undefined));
    const onMacos = options.map((given) => ({ ...given, namesPerLine }));
    const edits = await quietEdits(process.env.HOSTWRIGHT_FILE, onMacos, (edit) =>
      inMemory({ ...edit, options: { ...edit.options, namesPerLine: namesPerLine ?? 1 } }),
    );
    expectLaw(edits, { macOS: textsOf(edits).map((text) => askMacos(text, NAMES)) });
  },
);

test('only the addresses that we are sure of come first from every resolver', async (context) => {
  needs(context, 'mounts', 'ip', 'gcc', 'musl-gcc');
  if (!process.report.getReport().header.glibcVersionRuntime) skipFor(context, 'glibc');
  const all = [...ADDRESSES, '192.168.5.5', '2001:db8::1'];
  const pairs = all.flatMap((a) => all.filter((b) => a !== b && familyOf(a) === familyOf(b)).map((b) => [a, b]));
  const texts = pairs.map(([first, later]) => `${first} c\n${later} c\n`);
  const answers = Object.values(await askResolvers(texts, ['c']));
  const overtaken = pairs.flatMap(([first], at) => (answers.some((files) => files[at].c.any[0] !== first) ? at : []));
  expect(overtaken.length).toBeGreaterThan(10);
  for (const at of overtaken) {
    const { message } = HostsDocument.parse(texts[at]).problems.find(({ code }) => code === 'shadowed');
    expect(message).toContain('programs may get either');
  }
});
