import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { Hosts, readHosts, temporaryHosts } from '../../src/index.ts';
import { PROJECT, run } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

afterEach(() => void vi.useRealTimers());

test('flush, leases and lookups need no timer to be advanced', async () => {
  const hostsFile = scratchFile();
  vi.useFakeTimers();
  await new Hosts({ hostsFile }).add('10.0.0.1', 'a.test').flush();
  await (await temporaryHosts(['b.test'], { hostsFile })).release();
  expect(textOf(hostsFile)).toBe(`${LOCALHOST}10.0.0.1 a.test\n`);
  const { lookup } = await readHosts(hostsFile);
  expect(await new Promise((resolve) => lookup('a.test', (_, ip) => resolve(ip)))).toBe('10.0.0.1');
});

test('advancing them once ends the debounce, and the update goes on to release its lock', async () => {
  const hostsFile = scratchFile();
  vi.useFakeTimers();
  const finished = new Hosts({ hostsFile, debounceTime: 3_600_000 }).add('10.0.0.1', 'a.test').updateFinish();
  vi.advanceTimersByTime(3_600_001);
  expect((await finished).changed).toBe(true);
  expect(readdirSync(dirname(hostsFile))).toEqual(['hosts']);
});

test("a wait for the lock times out, and a fake date does not make another's lock stale", async () => {
  const hostsFile = scratchFile();
  mkdirSync(`${hostsFile}.lock`);
  vi.useFakeTimers({ now: 0 });
  const flushed = new Hosts({ hostsFile, lockTimeout: 30 }).add('10.0.0.1', 'a.test').flush();
  await expect(flushed).rejects.toMatchObject({ code: 'ERR_LOCK_TIMEOUT' });
  expect(existsSync(`${hostsFile}.lock`)).toBe(true);
});

test("node:test's fakes may be there before the library loads", async () => {
  const file = scratchFile();
  const code = `
    const { timers } = require('node:test').mock;
    timers.enable();
    const { Hosts } = require(${JSON.stringify(join(PROJECT, 'dist/index.cjs'))});
    const first = new Hosts().add('10.0.0.1', 'a.test').updateFinish();
    timers.tick(1);
    timers.tick(600);
    first.then(async () => {
      fs.mkdirSync(process.env.HOSTWRIGHT_FILE + '.lock');
      await new Hosts({ lockTimeout: 30 }).add('10.0.0.2', 'b.test').flush().catch(({ code }) => console.log(code));
    });`;
  const ran = await run(process.execPath, ['-e', code], { env: { HOSTWRIGHT_FILE: file } });
  expect([ran.status, ran.stdout, textOf(file)]).toEqual([0, 'ERR_LOCK_TIMEOUT\n', `${LOCALHOST}10.0.0.1 a.test\n`]);
});
