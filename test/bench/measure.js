import { spawnSync } from 'node:child_process';
import { closeSync, copyFileSync, fsyncSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { options } from './options.js';

const PEAK = fileURLToPath(new URL('peak.cjs', import.meta.url));
const MAX_CPU_SECONDS = 60;
// Bash's `times` gives the CPU time of a whole process and its children to the millisecond. From inside, a process
// cannot see its own exit, and sees its children only in ticks of 10 ms.
const TIMED = `ulimit -c 0 -t ${MAX_CPU_SECONDS}; "$@" 4>&-; status=$?; times >&4; exit $status`;
const [MIN_ROUNDS, MAX_ROUNDS, MS_FOR_A_ROW] = [3, 41, 3000];

export const scratch = mkdtempSync(join(tmpdir(), 'hostwright-bench-'));
export const hostsFile = join(scratch, 'hosts');
export const outputFile = join(scratch, 'output');
export const env = {
  ...process.env,
  // Extra certificates slow the start of every process alike, which would flatter the ratios.
  NODE_EXTRA_CA_CERTS: undefined,
  HOSTWRIGHT_FILE: hostsFile,
  XDG_CONFIG_HOME: join(scratch, 'config'),
  XDG_STATE_HOME: join(scratch, 'state'),
};
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

/** Runs Node on a fresh copy of `original`, and gives its CPU time and peak memory. It prints to `outputFile`. */
export function runNode(original, args, variables) {
  reset(original);
  const output = openSync(outputFile, 'w');
  const ran = spawnSync('bash', ['--norc', '-c', TIMED, 'bash', process.execPath, '-r', PEAK, ...args], {
    env: { ...env, ...variables },
    stdio: ['ignore', output, 'pipe', 'pipe', 'pipe'],
    maxBuffer: 2 ** 28,
  });
  closeSync(output);
  if (ran.error) throw ran.error;
  const ms = childrenTime(String(ran.output[4]));
  if (ran.status === 0) return { ms, peak: Number(ran.output[3]) };
  if (ms > 990 * MAX_CPU_SECONDS) throw new Error(`stopped after ${MAX_CPU_SECONDS} seconds of CPU time`);
  throw new Error(`exit status ${ran.status}: ${String(ran.stderr).slice(0, 500)}`);
}

/** The second line of `times` is like `0m1.250s 0m0.048s`, for user and system time. */
function childrenTime(printed) {
  const parts = [...printed.split('\n')[1].matchAll(/(\d+)m(\d+)[.,](\d{3})s/g)];
  return parts.reduce((sum, [, minutes, seconds, ms]) => sum + 60_000 * minutes + 1000 * seconds + Number(ms), 0);
}

function reset(original) {
  rmSync(env.XDG_STATE_HOME, { recursive: true, force: true });
  copyFileSync(original, hostsFile);
  // Otherwise the first process to sync would pay for this copy.
  const descriptor = openSync(hostsFile, 'r+');
  fsyncSync(descriptor);
  closeSync(descriptor);
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/**
 * The median `{ ms, peak }` of each function. They take turns, so that a slow spell of the machine hits all of them.
 * Short work varies most, and gets more rounds.
 */
export function inTurns(contenders) {
  const runs = contenders.map(() => []);
  const deadline = performance.now() + MS_FOR_A_ROW;
  const isDue = (round) => round < MIN_ROUNDS || (round < MAX_ROUNDS && performance.now() < deadline);
  for (let round = 0; options.rounds ? round < options.rounds : isDue(round); round++) {
    const order = [...contenders.keys()];
    for (const index of round % 2 ? order.reverse() : order) runs[index].push(contenders[index]());
  }
  return runs.map((all) => ({ ms: median(all.map(({ ms }) => ms)), peak: median(all.map(({ peak }) => peak)) }));
}
