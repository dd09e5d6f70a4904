import { lstatSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import {
  add,
  ageLock,
  filesBeside,
  namesIn,
  range,
  runWriter,
  STAGING,
  startHolder,
  startWriter,
} from '../support/faults.ts';
import { as, FILE, namespace, USER } from '../support/faults-namespace.ts';
import { THOROUGH } from '../support/needs.ts';
import { until } from '../support/processes.ts';
import { scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';

const lockTimeout = 110_000;
vi.setConfig({ testTimeout: 120_000 });

/** Writer number `writer`'s 50 names, `size` to an update. */
function batchesOf(writer, size) {
  return range(50 / size, (batch) => range(size, (n) => `w${writer}-${batch * size + n}.test`));
}

function everyName(writers) {
  return ['localhost', ...range(writers, (writer) => batchesOf(writer, 50)).flat(2)].sort();
}

function race(paths, size) {
  const job = (writer) => ({
    options: { hostsFile: paths[writer % paths.length], lockTimeout },
    batches: batchesOf(writer, size),
  });
  return Promise.all(range(8, (writer) => runWriter(job(writer))));
}

const UPDATES = THOROUGH ? 50 : 10;

test(`8 processes that make ${UPDATES} updates each keep all 400 names`, async () => {
  const file = scratchFile();
  await race([file], 50 / UPDATES);
  expect(namesIn(file)).toEqual(everyName(8));
  expect(filesBeside(file)).toEqual(['hosts']);
});

test('8 instances in one process keep all 400 names', async () => {
  const file = scratchFile();
  await Promise.all(
    range(8, async (writer) => {
      for (const names of batchesOf(writer, 10)) await add(file, names, { atomicWrites: writer % 2 === 0 });
    }),
  );
  expect(namesIn(file)).toEqual(everyName(8));
});

test('processes that come through symlinks keep all 400 names', async () => {
  const [file, elsewhere] = [scratchFile(), scratchDirectory()];
  symlinkSync(file, join(elsewhere, 'link'));
  symlinkSync(join(file, '..'), join(elsewhere, 'directory'));
  await race([file, join(elsewhere, 'link'), join(elsewhere, 'directory/hosts')], 10);
  expect(namesIn(file)).toEqual(everyName(8));
  expect(lstatSync(join(elsewhere, 'link')).isSymbolicLink()).toBe(true);
});

const ROUNDS = THOROUGH ? 10 : 2;

test(`8 processes that start behind a dead lock keep all 400 names, over ${ROUNDS} rounds`, async () => {
  const hostsFile = scratchFile();
  const options = { hostsFile, lockTimeout };
  const writers = range(8, (writer) => startWriter({ options, batches: batchesOf(writer, 50 / ROUNDS), gated: true }));
  for (let round = 1; round <= ROUNDS; round++) {
    await runWriter({ options, faults: [{ at: STAGING, act: 'kill' }] });
    expect(filesBeside(hostsFile)).toEqual(['hosts', 'hosts.lock']);
    for (const { resume } of writers) resume();
    await until(() => writers.every(({ reports }) => reports().length === round));
  }
  expect(namesIn(hostsFile)).toEqual(everyName(8));
  expect(filesBeside(hostsFile)).toEqual(['hosts']);
}, 240_000);

test.for(['unlink', 'rmdir .*lock/', 'rmdir .*lock$'])(
  'a slow waiter that evicts a dead holder (at %s) leaves the next holder its lock',
  async (at) => {
    const hostsFile = scratchFile();
    await runWriter({ options: { hostsFile }, faults: [{ at: STAGING, act: 'kill' }] });
    const slow = startWriter({ options: { hostsFile, lockTimeout: 0 }, faults: [{ at: `^${at}`, act: 'pause' }] });
    await slow.paused();
    ageLock(hostsFile);
    const fast = await startHolder({ hostsFile });
    expect(await slow.resume()).toMatchObject({ code: 'ERR_LOCK_TIMEOUT' });
    expect(await fast.resume()).toMatchObject({ method: 'rename' });
    expect(namesIn(hostsFile)).toEqual(['holder.test', 'localhost']);
  },
);

const CAPABLE = as(USER, '--inh-caps=+dac_override', '--ambient-caps=+dac_override');

test.concurrent.for([
  ['another hard link', 'mkdir ../b; ln hosts ../b/hosts', '/tmp/b/hosts', []],
  ['another bind mount', 'touch ../a ../b; mount --bind ../a hosts; mount --bind ../a ../b', '/tmp/b', []],
  ['a user who may write only the file', 'chmod 666 hosts', FILE, as(USER)],
  ['an owner whose own directory is read-only', `chown ${USER} . hosts; chmod 555 .`, FILE, as(USER)],
  ['a user with CAP_DAC_OVERRIDE', 'true', FILE, CAPABLE],
])("root's lock holds back %s", async ([, setup, hostsFile, user], context) => {
  const space = await namespace(context);
  space.sh(setup);
  const holder = await startHolder({ hostsFile: FILE }, { launcher: space.launcher(), at: '^fsync' });
  const refused = await space.run({ options: { hostsFile, lockTimeout: 0 } }, user);
  await holder.resume();
  expect(refused).toMatchObject({ code: 'ERR_LOCK_TIMEOUT' });
  await space.run({ options: { hostsFile } }, user);
  expect(textOf(space.file)).toContain('10.0.0.1 holder.test new.test\n');
  expect(space.leftovers()).toEqual([]);
});
