// The library and the command, against hosts-so-easy, hostile and the floor.
import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { HEADER } from './files.js';
import { COMMAND, fileInMemory, library, ROUNDS, race, sample, wholeProcess } from './measure.js';
import { count, factor, judged, mb, ms, table } from './report.js';

const [SMALL, LARGE] = [100_000, 1_000_000];
const NEAR_THE_FLOOR = 1.25;
/** With fewer, the disk's sync varies by more than the margin. */
const NEAR_ROUNDS = 3 * ROUNDS;
const LINEAR = { atMost: 15 };

function against(tools, original, work, size, header, rounds = ROUNDS) {
  const contenders = Object.fromEntries(tools.map((tool) => [tool, library(tool, work, size, header)]));
  return race(original, contenders, { agree: tools.filter((tool) => tool !== 'floor'), rounds });
}

export function edits() {
  const row = table('Edits to a blocklist', [
    ...['Work', 'Lines', 'hostwright', 'Floor', 'hosts-so-easy', 'hostile'],
    ...['Speed against hosts-so-easy', 'Time against the floor', 'Peak memory', "hosts-so-easy's"],
  ]);
  const measure = (label, work, size, header, targets) => {
    const original = sample(header ? 'blocklist and block' : 'blocklist', size);
    // hostile rewrites the file for each call.
    const tools = ['hostwright', 'floor', 'hosts-so-easy', ...(work === 'mixed' ? [] : ['hostile'])];
    const rounds = targets.floor ? NEAR_ROUNDS : ROUNDS;
    const { hostwright, floor, hostile, 'hosts-so-easy': easy } = against(tools, original, work, size, header, rounds);
    const name = `${label}, ${count(size)} lines`;
    const memory = targets.floor ? { atMost: 60e6 + 3 * statSync(original).size } : {};
    row(
      ...[label, count(size), ms(hostwright), ms(floor), ms(easy), ms(hostile)],
      judged(name, easy.ms / hostwright.ms, { atLeast: targets.speed }),
      judged(name, hostwright.ms / floor.ms, { atMost: targets.floor }),
      judged(name, hostwright.peak, memory, mb),
      mb(easy.peak),
    );
  };
  for (const [size, targets] of [
    [SMALL, { speed: 5 }],
    [LARGE, { speed: 10, floor: NEAR_THE_FLOOR }],
  ]) {
    for (const header of [undefined, HEADER]) {
      for (const work of ['add', 'remove'])
        measure(`One ${work}${header ? ', header' : ''}`, work, size, header, targets);
    }
  }
  measure('500 adds, 500 removes', 'mixed', LARGE, undefined, { speed: 6 });
  editsInMemory();
}

function editsInMemory() {
  const file = fileInMemory();
  if (!file) return;
  const row = table('Edits to 1,000,000 lines on a memory file system', [
    'Work',
    'hostwright',
    'Floor',
    'Time against the floor',
  ]);
  for (const header of [undefined, HEADER]) {
    for (const work of ['add', 'remove']) {
      const contenders = Object.fromEntries(
        ['hostwright', 'floor'].map((tool) => [tool, library(tool, work, LARGE, header, file)]),
      );
      const original = sample(header ? 'blocklist and block' : 'blocklist', LARGE);
      const { hostwright, floor } = race(original, contenders, { agree: ['hostwright'], rounds: NEAR_ROUNDS, file });
      const label = `One ${work}${header ? ', header' : ''}`;
      row(
        label,
        ms(hostwright),
        ms(floor),
        judged(`${label}, in memory`, hostwright.ms / floor.ms, { atMost: NEAR_THE_FLOOR }),
      );
    }
  }
}

export function batches() {
  const headings = ['Work', '100,000', 'hosts-so-easy', 'Speed against it', '1,000,000', 'Growth', 'Peak memory'];
  const row = table('Adds in one batch', headings);
  for (const work of ['adds to many', 'adds to one']) {
    const empty = sample('blocklist', 0);
    const { hostwright, 'hosts-so-easy': easy } = against(['hostwright', 'hosts-so-easy'], empty, work, SMALL);
    const large = against(['hostwright'], empty, work, LARGE).hostwright;
    row(
      ...[work.endsWith('one') ? 'To one address' : 'To as many addresses', ms(hostwright), ms(easy)],
      judged(`100,000 ${work}`, easy.ms / hostwright.ms, { atLeast: 1 }),
      ms(large),
      judged(`1,000,000 ${work}`, large.ms / hostwright.ms, LINEAR),
      mb(large.peak),
    );
  }
}

export function growth() {
  const row = table('Ten times the input', [
    'Work',
    'Large input',
    'A tenth of it',
    'All of it',
    'Growth',
    'Peak memory',
  ]);
  const measure = (label, input, size, original, contender) => {
    const [small, large] = [size / 10, size].map(
      (n) => race(original(n), { it: contender(n) }, { rounds: Math.min(3, ROUNDS) }).it,
    );
    row(label, input, ms(small), ms(large), judged(`${label}, ${input}`, large.ms / small.ms, LINEAR), mb(large.peak));
  };
  const list = (n) => sample('blocklist', n);
  const empty = () => list(0);
  const command =
    (...args) =>
    () =>
      wholeProcess([COMMAND, ...args]);
  measure('`apply`', '1,000,000 lines', LARGE, empty, (n) => wholeProcess([COMMAND, 'apply', list(n)]));
  for (const name of ['check', 'fmt', 'dump']) measure(`\`${name}\``, '1,000,000 lines', LARGE, list, command(name));
  measure('`replace()`', '1,000,000 entries', LARGE, empty, (n) => library('hostwright', 'replace', n, HEADER));
  measure('`readHosts()`', '1,000,000 lines', LARGE, list, (n) => library('hostwright', 'readHosts', n));

  for (const [kind, size, input] of [
    ['one line', 2_300_000, 'one 50 MB line'],
    ['comments', LARGE, '1,000,000 comment lines'],
    ['blocks', 10_000, '10,000 blocks'],
  ]) {
    const original = (n) => sample(kind, n);
    measure('500 adds, 500 removes', input, size, original, (n) => library('hostwright', 'mixed', n));
    measure('One add, header', input, size, original, (n) => library('hostwright', 'add', n, HEADER));
    measure('`check`', input, size, original, command('check'));
  }
}

export function startup() {
  const row = table('A whole process, on a small file', [
    'Command',
    'Time',
    'Against `hostile list`',
    'Against `node -e 0`',
  ]);
  const hostile = createRequire(import.meta.url).resolve('hostile/bin/cmd.js');
  const commands = {
    'node -e 0': ['-e', '0'],
    'hostile list': [hostile, 'list'],
    'hostwright ls': [COMMAND, 'ls'],
    'hostwright add': [COMMAND, 'add', '10.1.2.3', 'new.test'],
  };
  const contenders = Object.entries(commands).map(([name, args]) => [name, wholeProcess(args, { peak: false })]);
  const runs = race(sample('blocklist', 10), Object.fromEntries(contenders), { rounds: 8 * ROUNDS + 1 });
  for (const [name, run] of Object.entries(runs)) {
    const ratio = run.ms / runs['hostile list'].ms;
    const [isAdd, ofNode] = [name === 'hostwright add', run.ms / runs['node -e 0'].ms];
    row(
      `\`${name}\``,
      ms(run),
      isAdd ? judged(name, ratio, { atMost: 1.25 }) : factor(ratio),
      isAdd ? judged(`${name} against Node`, ofNode, { atMost: 2 }) : factor(ofNode),
    );
  }
}
