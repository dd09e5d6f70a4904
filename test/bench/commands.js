// Commands that work on a whole list, in CPU time of the whole process against one `add` to the same file.
import { spawnSync } from 'node:child_process';
import { closeSync, copyFileSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { addressOf, blockedName } from './files.js';
import { COMMAND, env, hostsFile, median, ROUNDS, sample, scratch } from './measure.js';
import { judged, mb, ms, table } from './report.js';

export const LINES = 1_000_000;
export const MAX_MEMORY = 300e6;
const USAGE = fileURLToPath(new URL('usage.cjs', import.meta.url));
const SMALL_HEAP = ['--max-old-space-size=128'];
const ADD = ['add', '10.9.9.9', 'new.test'];

/** The blocklist with a change to the text of its entries. */
export function variant(name, change) {
  const path = join(scratch, `${name}.hosts`);
  const text = readFileSync(sample('blocklist', LINES), 'latin1');
  const first = text.indexOf('0.0.0.0');
  writeFileSync(path, text.slice(0, first) + change(text.slice(first)), 'latin1');
  return path;
}

export function runOnce(original, args, flags = []) {
  rmSync(env.XDG_STATE_HOME, { recursive: true, force: true });
  copyFileSync(original, hostsFile);
  const output = openSync(join(scratch, 'output'), 'w');
  const ran = spawnSync(process.execPath, [...flags, '-r', USAGE, COMMAND, ...args], {
    env,
    stdio: ['ignore', output, 'pipe', 'pipe'],
  });
  closeSync(output);
  if (ran.status !== 0) throw new Error(`${args.join(' ')} failed: ${ran.stderr}`);
  return JSON.parse(ran.output[3]);
}

function summary(runs) {
  return { ms: median(runs.map((run) => run.ms)), peak: Math.max(...runs.map(({ peak }) => peak)) };
}

/** The command takes turns with an add to `reference`, so that a slow spell of the machine hits both. */
export function againstAdd(reference, original, args, flags) {
  const rounds = Array.from({ length: ROUNDS }, () => [runOnce(reference, ADD), runOnce(original, args, flags)]);
  return [0, 1].map((side) => summary(rounds.map((round) => round[side])));
}

export function commands() {
  const block = (entries) => `\n# ads\n${entries}# end ads\n`;
  const on = variant('on', block);
  const off = variant('off', (entries) => block(entries.replace(/^0/gm, '# 0')));
  const repeated = Array.from({ length: 20_000 }, (_, n) => `# ${addressOf(n)} many.test\n`).join('');
  const many = variant('many', (entries) => entries + repeated);
  let line = 0;
  const spread = variant('spread', (entries) =>
    entries.replace(/\n/g, () => (++line % 50 ? '\n' : `\n# ${addressOf(line / 50)} spread.test\n`)),
  );
  // Two lists of half the size, with the same names.
  const rivals = variant('rivals', (entries) => {
    const half = entries.slice(0, entries.indexOf('\n', entries.length / 2) + 1);
    return `\n# old\n${half.replace(/^0\.0\.0\.0/gm, '127.0.0.1')}# end old\n${block(half.replace(/^0/gm, '# 0'))}`;
  });
  const name = blockedName(LINES - 1);

  const row = table('Commands on 1,000,000 lines', ['Command', 'CPU time', 'Adds', 'Peak memory']);
  for (const [file, args, atMost, flags] of [
    [on, ['has', name], 1.5, SMALL_HEAP],
    [on, ['ls', name.slice(0, -4)], 1.5, SMALL_HEAP],
    [on, ['blocks'], 4],
    [on, ['off', '--block', 'ads'], 4],
    [off, ['on', '--block', 'ads'], 4],
    [rivals, ['on', '--block', 'ads', '--only'], 8],
    [on, ['rm', '0.0.0.0'], 4],
    [on, ['rm', '--block', 'ads'], 4],
    [on, ['rm', '--match', 'pixel'], 4],
    [on, ['ls'], 8],
    [on, ['ls', '--json'], 8],
    [on, ['dump'], 8],
    [many, ['on', 'many.test'], 3],
    [spread, ['on', 'spread.test'], 3],
    [many, ['edit', 'many.test', '--ip', '10.9.9.9'], 3],
  ]) {
    const label = args.join(' ');
    const [add, run] = againstAdd(file, file, args, flags);
    const ratio = judged(label, run.ms / add.ms, { atMost });
    row(`\`${label}\``, ms(run), ratio, judged(`${label}, memory`, run.peak, { atMost: MAX_MEMORY }, mb));
  }

  const largest = sample('blocklist', 16_300_000);
  const { size } = statSync(largest);
  const run = runOnce(largest, ['has', name], SMALL_HEAP);
  row(`\`has\` on ${mb(size)}`, ms(run), '', judged('has at the limit, memory', run.peak, { atMost: 4 * size }, mb));
  rmSync(largest);
}
