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
  rmSync(largest);

  // As Windows saves them, and with an address for each row, which takes the most memory.
  for (const [format, head, rowOf, tail] of [
    ['csv', 'IP Address,Hostname,Note\r\n', (ip, name) => `${ip},${name},"rack 4, left"\r\n`, ''],
    [
      'json',
      '[\r\n',
      (ip, name) => `{"ip": "${ip}", "hostname": "${name}"},\r\n`,
      '{"ip": "::2", "hostname": "z.test"}]',
    ],
  ]) {
    const file = saved(`export.${format}`, head);
    for (let from = 0; statSync(file).size < EXPORT_BYTES; from += 10_000) {
      const rows = Array.from({ length: 10_000 }, (_, n) => rowOf(addressOf(from + n), blockedName(from + n)));
      appendFileSync(file, rows.join(''));
    }
    appendFileSync(file, tail);
    const { size } = statSync(file);
    const run = runOnce(small, ['apply', file]);
    const label = `\`apply\` of ${mb(size)} of ${format.toUpperCase()}`;
    row(label, ms(run), '', judged(`${label}, memory`, run.peak, { atMost: 4 * size }, mb));
    rmSync(file);
  }
}
