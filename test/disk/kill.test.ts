import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { Hosts } from '../../src/index.ts';
import {
  add,
  ageLock,
  filesBeside,
  PAGES,
  pagesWith,
  range,
  runWriter,
  startWriter,
  WRITER,
} from '../support/faults.ts';
import { needs, THOROUGH } from '../support/needs.ts';
import { PROJECT, until } from '../support/processes.ts';
import { scratchFile, textOf } from '../support/scratch.ts';

vi.setConfig({ testTimeout: 240_000 });

const CHANGES = '^(mkdir|lutimes|write|chmod|fsync|rename|ftruncate|unlink|rmdir) ';

const KILLS = THOROUGH ? 200 : 16;

test(`kill -9 at ${KILLS} random moments leaves a whole file with every acknowledged name`, async () => {
  const lane = async (seed) => {
    const hostsFile = scratchFile(PAGES);
    let lockedRounds = 0;
    for (let round = 0; round < KILLS / 4; round++) {
      const writer = startWriter({ options: { hostsFile, namesPerLine: 1 }, batches: [], endless: `r${round}` });
      await until(() => writer.reports().length > 0);
      await sleep((seed * 7 + round * 13) % 23);
      writer.child.kill('SIGKILL');
      const { reports } = await writer.ended;
      const lines = (count) => range(count, (n) => `10.0.0.1 r${round}-${n}.test\n`).join('');
      expect(reports.filter(({ code }) => code)).toEqual([]);
      expect([PAGES + lines(reports.length), PAGES + lines(reports.length + 1)]).toContain(textOf(hostsFile));
      lockedRounds += filesBeside(hostsFile).length - 1;
      ageLock(hostsFile);
      await new Hosts({ hostsFile, lockTimeout: 5000 }).removeHost(/^r\d/).flush();
      expect([filesBeside(hostsFile), textOf(hostsFile)]).toEqual([['hosts'], PAGES]);
    }
    return lockedRounds;
  };
  const locked = await Promise.all(range(4, lane));
  // Otherwise the kills missed the updates.
  expect(locked.reduce((sum, count) => sum + count)).toBeGreaterThan(KILLS / 4);
});

test.concurrent.for(['rename', 'in-place'])(
  'kill -9 before each step of a write (%s) loses nothing',
  async (method, context) => {
    if (method === 'in-place') needs(context, 'time');
    const [left, repairs] = [new Set(), []];
    for (let skip = 0; ; skip++) {
      const hostsFile = scratchFile(PAGES);
      const options = { hostsFile, atomicWrites: method === 'rename' };
      const { signal } = await runWriter({ options, faults: [{ at: CHANGES, act: 'kill', skip }] });
      if (!signal) break;
      const state = { [PAGES]: 'old', [pagesWith('new.test')]: 'new' }[textOf(hostsFile)] ?? 'torn';
      left.add(state);
      ageLock(hostsFile);
      const { warnings } = await add(hostsFile, 'next.test');
      repairs.push(...warnings.map(({ code }) => `${code} ${state}`));
      expect(textOf(hostsFile)).toBe(state === 'new' ? pagesWith('new.test', 'next.test') : pagesWith('next.test'));
      expect(filesBeside(hostsFile)).toEqual(['hosts']);
    }
    expect([...left]).toEqual(method === 'rename' ? ['old', 'new'] : ['old', 'torn', 'new']);
    expect(repairs).toEqual(method === 'rename' ? [] : ['repaired torn']);
  },
);

/** The calls that decide what survives a power cut, up to the writer's acknowledgement. */
async function traceOf(atomicWrites) {
  const [hostsFile, log] = [scratchFile(), scratchFile('', 'log')];
  const strace = ['strace', '-fy', '-o', log, '-e', 'trace=fsync,fdatasync,/^rename,pwrite64,write,ftruncate'];
  await runWriter({ options: { hostsFile, atomicWrites } }, [...strace, process.execPath, `${PROJECT}/${WRITER}`]);
  return textOf(log)
    .split('\n')
    .flatMap((line) => {
      if (/ write\(1<.*names/.test(line)) return 'acknowledge';
      const [, call, rest] = /^\d+ +(\w+)\((.*)/.exec(line) ?? [];
      const path = rest?.match(/(?<=[<"])\/[^>"]*/g)?.findLast((found) => found.startsWith(dirname(hostsFile)));
      if (!path) return [];
      const name = path === dirname(hostsFile) ? '.' : path.replace(/.*\/|\.\d+$/g, '');
      return `${call.replace(/^p|64$|at2?$/g, '')} ${name}`;
    });
}

test.concurrent('the new file and its directory are synced before the acknowledgement', async (context) => {
  needs(context, 'strace');
  expect(await traceOf(true)).toEqual([
    'write staged',
    'fsync staged',
    'rename staged',
    'rename hosts',
    'fsync .',
    'acknowledge',
  ]);
});

test.concurrent('a write in place syncs its recovery copy first, and the file last', async (context) => {
  needs(context, 'strace');
  expect(await traceOf(false)).toEqual([
    'write before',
    'fsync before',
    'write after.part',
    'fsync after.part',
    'rename after',
    'fsync hosts.hostwright-recovery',
    'fsync .',
    'write hosts',
    'fsync hosts',
    'acknowledge',
  ]);
});
