import { copyFileSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import Libsql from 'libsql';
import { expect, test } from 'vitest';
import { openDatabase } from '../../../src/server/store/open.ts';
import { Store } from '../../../src/server/store/store.ts';
import { scratchDirectory, textOf } from '../../support/scratch.ts';
import { serve } from '../../support/server.ts';
import { add } from '../running/running.ts';
import { event, locate } from './conformance.ts';

const open = async (url) => new Store(await openDatabase(locate(url)));
const append = (store, sequence) =>
  store.commit(undefined, undefined, () => ({ events: [event(sequence)], snapshots: [] }));

async function countIn(url) {
  const store = await open(url);
  return (await store.missed(undefined).finally(() => store.close())).events.length;
}

const MISHAPS = {
  removed: (file) => rmSync(file),
  'removed with its directory': (file) => rmSync(join(file, '..'), { recursive: true }),
  replaced(file) {
    copyFileSync(file, `${file}.copy`);
    renameSync(`${file}.copy`, file);
  },
};

test.for(['sqlite', 'duckdb'].flatMap((backend) => Object.keys(MISHAPS).map((mishap) => [backend, mishap])))(
  'a %s file that is %s takes no more changes, and its log is saved',
  async ([backend, mishap]) => {
    const directory = scratchDirectory();
    const store = await open(`${backend}://${directory}/hosts.db`);
    await append(store, 1);
    MISHAPS[mishap](join(directory, 'hosts.db'));
    await expect(append(store, 2)).rejects.toMatchObject({
      code: 'ERR_UNAVAILABLE',
      cause: { message: expect.stringContaining('The log is saved in') },
    });
    await expect(store.ping()).rejects.toMatchObject({ code: 'ERR_UNAVAILABLE' });
    await store.close();
    const copies = readdirSync(directory).filter((name) => name.includes('rescued'));
    expect(copies).toHaveLength(1);
    expect(statSync(join(directory, copies[0])).mode & 0o777).toBe(0o600);
    expect(await countIn(`${backend}://${directory}/${copies[0]}`)).toBe(1);
  },
);

test.for([
  ['sqlite', '-wal', 1],
  ['duckdb', '.wal', 2],
])('%s loses no acknowledged change with its %s file', async ([backend, suffix, expected]) => {
  const file = join(scratchDirectory(), 'hosts.db');
  const store = await open(`${backend}://${file}`);
  await append(store, 1);
  rmSync(file + suffix);
  const [{ status }] = await Promise.allSettled([append(store, 2)]);
  expect(status).toBe(expected === 2 ? 'fulfilled' : 'rejected');
  // What a crash would leave.
  copyFileSync(file, `${file}.left`);
  await store.close();
  expect(await countIn(`${backend}://${file}.left`)).toBe(expected);
});

test('duckdb saves what was in a removed .wal file at the next health check', async () => {
  const file = join(scratchDirectory(), 'hosts.db');
  const store = await open(`duckdb://${file}`);
  await append(store, 1);
  rmSync(`${file}.wal`);
  await store.ping();
  copyFileSync(file, `${file}.left`);
  await store.close();
  expect(await countIn(`duckdb://${file}.left`)).toBe(1);
});

/** Longer than a tick of the clock that stamps files. */
const TICK = 30;

test.for(['sqlite', 'duckdb'].flatMap((backend) => ['a backup', 'nothing'].map((content) => [backend, content])))(
  'a %s file that is overwritten in place with %s takes no more changes',
  async ([backend, content]) => {
    const file = join(scratchDirectory(), 'hosts.db');
    for (const sequence of [1, 2]) {
      const earlier = await open(`${backend}://${file}`);
      await append(earlier, sequence).finally(() => earlier.close());
      if (sequence === 1) copyFileSync(file, `${file}.backup`);
    }
    const store = await open(`${backend}://${file}`);
    await store.ping();
    await sleep(TICK);
    if (content === 'nothing') writeFileSync(file, '');
    else copyFileSync(`${file}.backup`, file);
    const refusal = { code: 'ERR_UNAVAILABLE', cause: { message: expect.stringContaining('overwritten') } };
    await expect(store.ping()).rejects.toMatchObject(refusal);
    await expect(append(store, 3)).rejects.toMatchObject(refusal);
    await store.close();
  },
);

test.for(['sqlite', 'duckdb'])('a %s file that is moved away and back takes changes again', async (backend) => {
  const file = join(scratchDirectory(), 'hosts.db');
  const store = await open(`${backend}://${file}`);
  await append(store, 1);
  renameSync(file, `${file}.away`);
  await expect(store.ping()).rejects.toMatchObject({ code: 'ERR_UNAVAILABLE' });
  renameSync(`${file}.away`, file);
  await append(store, 2);
  await store.close();
  expect(await countIn(`${backend}://${file}`)).toBe(2);
});

test("a backup tool's checkpoint does not stop sqlite", async () => {
  const file = join(scratchDirectory(), 'hosts.db');
  const store = await open(`sqlite://${file}`);
  await append(store, 1);
  const { size } = statSync(file);
  const tool = new Libsql(file);
  tool.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  expect(statSync(file).size).toBeGreaterThan(size);
  await append(store, 2);
  tool.close();
  await store.close();
  expect(await countIn(`sqlite://${file}`)).toBe(2);
});

test('a server that stops saves the log of a file whose removal it had not noticed, and does not start empty', async (context) => {
  const server = await serve(context);
  await add(server, 'a.test');
  rmSync(server.path('hosts.db'));
  await server.stop();
  const [, copy] = /The log is saved in (\S+)\. /.exec(server.log());
  expect(await countIn(`sqlite://${copy}`)).toBe(1);
  const refusal = { status: 1, stderr: expect.stringContaining(`saved in ${copy}`) };
  expect(await server.site.launch().done).toMatchObject(refusal);
  expect(textOf(server.path('hosts'))).toContain('a.test');
  renameSync(copy, server.path('hosts.db'));
  expect(await countIn(`sqlite://${server.path('hosts.db')}`)).toBe(1);
});
