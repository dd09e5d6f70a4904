// `apply` and `unload` of large lists, in CPU time of the whole process against one `add` to a file of that size.
import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { againstAdd, LINES, MAX_MEMORY, runOnce, variant } from './commands.js';
import { addressOf, blockedName } from './files.js';
import { sample, scratch } from './measure.js';
import { judged, mb, ms, table } from './report.js';

const EXPORT_BYTES = 250_000_000;

function saved(name, text) {
  writeFileSync(join(scratch, name), text, 'latin1');
  return join(scratch, name);
}

export function lists() {
  const list = sample('blocklist', LINES);
  const small = sample('blocklist', 0);
  // Yesterday's list differs in one name of each 35.
  const stale = variant(
    'stale',
    (entries) => `\n# ads\n${entries.replace(/ ads\.(\w+)-site\.com/g, ' old.$1.com')}# end ads\n`,
  );
  const bare = saved('bare.txt', readFileSync(list, 'latin1').replace(/^\S+ /gm, ''));
  const repeated = Array.from({ length: 20_000 }, (_, n) => `${addressOf(n)} many.test\n`).join('');
  const many = variant('many-on', (entries) => entries + repeated);
  const replace = ['--block', 'ads', '--replace'];

  const row = table('Lists of 1,000,000 lines', ['Command', 'CPU time', 'Adds', 'Peak memory']);
  for (const [label, file, args, atMost] of [
    ['`apply --replace`, a new block', small, ['apply', list, ...replace], 8],
    ['`apply --replace`, a refresh', stale, ['apply', list, ...replace], 8],
    ['`apply --replace --ip`', small, ['apply', bare, '--ip', '0.0.0.0', ...replace], 8],
    ['`apply`, the first time', small, ['apply', list], 10],
    ['`apply` that changes nothing', list, ['apply', list], 10],
    ['`unload`', list, ['unload', list], 10],
    ['`apply` of a name that is on 20,000 lines', many, ['apply', saved('one.txt', '10.9.9.9 many.test\n')], 3],
    ['`apply` of 20,000 addresses for one name', small, ['apply', saved('many.txt', repeated), '--quiet'], 10],
  ]) {
    const [add, run] = againstAdd(list, file, args);
    const ratio = judged(label, run.ms / add.ms, { atMost });
    row(label, ms(run), ratio, judged(`${label}, memory`, run.peak, { atMost: MAX_MEMORY }, mb));
  }

  const largest = sample('blocklist', 8_500_000);
  const { size } = statSync(largest);
  for (const [label, flags] of [
    ['`apply`', []],
    ['`apply --replace`', replace],
  ]) {
    const run = runOnce(small, ['apply', largest, ...flags]);
    row(
      `${label} of ${mb(size)}`,
      ms(run),
      '',
      judged(`${label} at the limit, memory`, run.peak, { atMost: 4 * size }, mb),
    );
  }
  const moved = saved('moved.hosts', readFileSync(largest, 'latin1').replace(/^0\.0\.0\.0 /gm, '0.0.0.1 '));
  for (const [label, args, read] of [
    ['`apply` that moves every name', ['apply', moved], 2 * size],
    ['`unload`', ['unload', largest], 2 * size],
    ['`off --match`', ['off', '--match', '.com'], size],
  ]) {
    const run = runOnce(largest, args);
    const memory = judged(`${label} at the limit, memory`, run.peak, { atMost: 4 * read }, mb);
    row(`${label}, on a file of ${mb(size)}`, ms(run), '', memory);
  }
  for (const file of [largest, moved]) rmSync(file);

  // The exports are as Windows saves them, and have an address for each row, which takes the most memory.
  const csv = ['IP Address,Hostname,Note\r\n', (n) => `${addressOf(n)},${blockedName(n)},"rack 4, left"\r\n`];
  const json = [
    '[\r\n',
    (n) => `{"ip": "${addressOf(n)}", "hostname": "${blockedName(n)}"},\r\n`,
    '{"ip": "::2", "hostname": "z.test"}]',
  ];
  const names = ['', (n) => `${blockedName(n)}\n`];
  const ip = ['--ip', '0.0.0.0'];
  // With `--dual`, any more would outgrow the limit for a hosts file.
  for (const [what, name, [head, rowOf, tail = ''], flags = [], bytes = EXPORT_BYTES] of [
    ['CSV', 'export.csv', csv],
    ['JSON', 'export.json', json],
    ['two names an address', 'pairs.hosts', ['', (n) => `${addressOf(n >> 1)} ${blockedName(n)}\n`]],
    ['names of which a tenth recur', 'joined.hosts', ['', (n) => `0.0.0.0 ${blockedName(n % 10 ? n : n >> 1)}\n`]],
    ['entries of which a tenth are off', 'off.hosts', ['', (n) => `${n % 10 ? '' : '# '}0.0.0.0 ${blockedName(n)}\n`]],
    ['two addresses a name', 'twice.hosts', ['', (n) => `${addressOf(n)} ${blockedName(n >> 1)}\n`]],
    ['bare names', 'names.txt', names, ip],
    ['bare names', 'names.txt', names, [...ip, '--dual']],
    ['bare names', 'names.txt', names, [...ip, ...replace]],
    ['bare names', 'names.txt', names, [...ip, ...replace, '--dry-run', '--json']],
    ['bare names', 'names.txt', names, [...ip, '--dual', ...replace], 0.8 * EXPORT_BYTES],
  ]) {
    const file = saved(name, head);
    for (let from = 0; statSync(file).size < bytes; from += 10_000) {
      appendFileSync(file, Array.from({ length: 10_000 }, (_, n) => rowOf(from + n)).join(''));
    }
    appendFileSync(file, tail);
    const { size } = statSync(file);
    const run = runOnce(small, ['apply', file, ...flags]);
    const command = ['apply', ...flags.filter((flag) => /^--(?!block)/.test(flag))].join(' ');
    const label = `\`${command}\` of ${mb(size)} of ${what}`;
    row(label, ms(run), '', judged(`${label}, memory`, run.peak, { atMost: 4 * size }, mb));
    rmSync(file);
  }
}
