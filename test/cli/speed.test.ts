import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { statFields } from '../../src/platform/owner.ts';
import { COMMAND } from '../support/processes.ts';
import { scratchFile } from '../support/scratch.ts';

const hasUserIds = process.geteuid !== undefined;
const list = (count) => Array.from({ length: count }, (_, n) => `0.0.0.0 n${count - n}.test\n`).join('');

function withCache() {
  const file = scratchFile('127.0.0.1 localhost\n');
  const home = join(dirname(file), 'cache');
  const env = { ...process.env, XDG_CACHE_HOME: home, HOSTWRIGHT_FILE: file };
  const add = (...args) => String(spawnSync(process.execPath, [COMMAND, 'add', ...args], { env }).stdout);
  return { home, cache: join(home, 'hostwright', 'add.v8'), add };
}

test.runIf(hasUserIds)('compiled code is kept, used, and made again if it is damaged', () => {
  const { cache, add } = withCache();
  add('a.test');
  const { mtimeMs, size } = fs.statSync(cache);
  expect(add('b.test')).toBe('Added b.test -> 127.0.0.1\n');
  expect(fs.statSync(cache).mtimeMs).toBe(mtimeMs);
  const damaged = fs.readFileSync(cache).fill(255, size >> 1);
  fs.writeFileSync(cache, damaged);
  expect(add('c.test')).toBe('Added c.test -> 127.0.0.1\n');
  expect(fs.readFileSync(cache).equals(damaged)).toBe(false);
});

test.runIf(hasUserIds)('compiled code from a run that wrote nothing is completed by the first write', () => {
  const { cache, add } = withCache();
  const stamp = () => fs.statSync(cache, { bigint: true }).mtimeNs;
  add('a.test', '--dry-run');
  const [early, { size }] = [stamp(), fs.statSync(cache)];
  add('--help');
  expect(stamp()).toBe(early);
  add('a.test');
  expect(fs.statSync(cache).size).toBeGreaterThan(size);
  const complete = stamp();
  expect(add('b.test')).toBe('Added b.test -> 127.0.0.1\n');
  expect(stamp()).toBe(complete);
});

test.runIf(hasUserIds)('no compiled code is kept where others can write', () => {
  const { home, add } = withCache();
  fs.mkdirSync(home);
  fs.chmodSync(home, 0o777);
  expect(add('a.test')).toBe('Added a.test -> 127.0.0.1\n');
  expect(fs.readdirSync(home)).toEqual([]);
});

test.runIf(hasUserIds)('Ctrl-C in a large edit leaves the file as it was, and no lock', async () => {
  const text = list(400_000);
  const file = scratchFile(text);
  const child = spawn(process.execPath, [COMMAND, 'fmt', '--sort', '--file', file], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  await vi.waitUntil(() => fs.readdirSync(dirname(file)).some((name) => name.endsWith('.lock')), { timeout: 60_000 });
  // For an instant at the start of the work, Node lets a signal past every listener.
  const ticks = () => Number(statFields(`/proc/${child.pid}/stat`)[11]);
  const locked = process.platform === 'linux' ? ticks() : undefined;
  await vi.waitUntil(() => locked === undefined || ticks() > locked + 10, { timeout: 60_000, interval: 10 });
  child.kill('SIGINT');
  expect(await ended).toEqual([null, 'SIGINT']);
  expect(fs.readFileSync(file, 'utf8') === text).toBe(true);
  expect(fs.readdirSync(dirname(file))).toHaveLength(1);
});

test.runIf(hasUserIds).for([
  ['the command', ''],
  ['the command and cp, as from a terminal', "child.kill('SIGINT');"],
])('Ctrl-C to %s while a small file is staged leaves it as it was', ([, more]) => {
  const file = scratchFile('127.0.0.1 localhost\n');
  const preload = scratchFile(`
    const processes = require('node:child_process'), { spawn } = processes;
    processes.spawn = (...given) => {
      const child = spawn(...given);
      ${more}
      return child.on('exit', () => process.kill(process.pid, 'SIGINT'));
    };`);
  const { signal } = spawnSync(process.execPath, ['-r', preload, COMMAND, 'add', 'a.test', '--file', file]);
  expect([signal, fs.readFileSync(file, 'utf8')]).toEqual(['SIGINT', '127.0.0.1 localhost\n']);
  expect(fs.readdirSync(dirname(file))).toHaveLength(1);
});

test('a long list goes whole through a pipe that fills up', async () => {
  const file = scratchFile(list(20_000));
  const start = (...args) => spawn(process.execPath, [COMMAND, ...args, '--file', file]);
  const entries = JSON.parse(Buffer.concat(await start('ls', '--json').stdout.toArray()).toString());
  expect(entries).toHaveLength(20_000);
  expect(entries.at(-1)).toEqual({ ip: '0.0.0.0', names: ['n1.test'], enabled: true, line: 20_000 });
});
