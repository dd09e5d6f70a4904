import { inspect } from 'node:util';
import pg from 'pg';
import { expect, test } from 'vitest';
import { openAsItIs, openDatabase } from '../../../src/server/store/open.ts';
import { Store } from '../../../src/server/store/store.ts';
import { network, usePostgres } from '../../support/postgres.ts';
import { until } from '../../support/processes.ts';
import { event, locate, storeConformance } from './conformance.ts';

const newDatabase = usePostgres();

storeConformance('postgresql', async (context) => {
  const { url } = await newDatabase(context);
  return () => openAsItIs(locate(url));
});

async function opened(context, url) {
  const database = await openDatabase(locate(url));
  context.onTestFinished(() => database.close());
  return database;
}

test('servers that start together set up one schema, and append in one order with no gap', async (context) => {
  const { url, query } = await newDatabase(context);
  const databases = await Promise.all([1, 2, 3].map(() => opened(context, url)));
  const next = (missed) => ({ events: [event(missed.events.length + 1)], snapshots: [] });
  await Promise.all([...databases, ...databases].map((one) => new Store(one).commit(undefined, undefined, next)));
  // They are text here, because the driver's global parsers are left alone.
  expect((await query('SELECT seq FROM hostwright_events ORDER BY seq')).map(({ seq }) => seq)).toEqual([...'123456']);
  expect(pg.types.getTypeParser(20)('1')).toBe('1');
});

test('a commit waits for the disk even where that is not the default', async (context) => {
  const database = await opened(context, (await newDatabase(context)).url);
  const show = (sql) => sql('SHOW synchronous_commit');
  expect([await show(database.query), await database.transaction(show)]).toEqual([
    [{ synchronous_commit: 'off' }],
    [{ synchronous_commit: 'on' }],
  ]);
});

test('a frozen server holds the others up only until its transaction times out', async (context) => {
  const { url } = await newDatabase(context);
  const frozen = await opened(context, `${url}?idle_in_transaction_session_timeout=1500`);
  const [hasty, patient] = [await opened(context, `${url}?lock_timeout=20`), await opened(context, url)];
  const outcome = frozen.transaction(async (sql) => {
    await sql('DROP TABLE hostwright_snapshots');
    await expect(hasty.transaction(async () => {})).rejects.toThrow('lock timeout');
    await patient.transaction(async () => {});
  });
  await expect(outcome).rejects.toThrow(/connection/i);
  expect(await new Store(patient).snapshots()).toEqual([]);
});

test('a listening connection that has gone silent is replaced', async (context) => {
  const net = await network(context, await newDatabase(context));
  const database = await opened(context, `${net.url}?connect_timeout=1&poll_interval=50`);
  const heard = [];
  context.onTestFinished(database.sharing.watch((sequence) => heard.push(sequence)));
  const first = await until(() => [...net.links].find(({ listens }) => listens));
  first.deaf = true;
  await until(async () => {
    await database.transaction((sql) => database.sharing.announce(sql, 7));
    return heard.includes(7);
  });
  expect(net.links.has(first)).toBe(false);
});

test("another program's tables are refused, but a schema beside them will do", async (context) => {
  const { url, query } = await newDatabase(context);
  await query('CREATE TABLE events (x int); CREATE SCHEMA ours');
  await expect(openDatabase(locate(url))).rejects.toThrow("another program's database");
  await opened(context, `${url}?options=-c%20search_path%3Dours&lock_timeout=5000`);
  expect(await query("SELECT DISTINCT schemaname FROM pg_tables WHERE tablename LIKE 'hostwright%'")).toEqual([
    { schemaname: 'ours' },
  ]);
});

test('a failure to open says why, and shows no password', async (context) => {
  const { url } = await newDatabase(context, "ENCODING 'LATIN1' TEMPLATE template0");
  for (const [given, reason] of [
    [url, 'its encoding is LATIN1'],
    [url.replace('hunter2', 'hunter22'), 'password authentication failed'],
    [`${url}?password=hunter2`, 'password authentication failed'],
    [url.replace(/:hunter2[^@]*/, ''), 'it asks for a password, and neither the URL nor PGPASSWORD has one'],
    [`${url}-absent`, 'does not exist'],
  ]) {
    const error = await openDatabase(locate(given)).catch((thrown) => thrown);
    expect(error.message).toMatch(new RegExp(`^Cannot open the database postgres://tester@127.0.0.1.*${reason}`));
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  }
});

test('a copy reads one state of the database, and holds no writer up', async (context) => {
  const database = await opened(context, (await newDatabase(context)).url);
  const seen = await database.reading(async (sql) => {
    await new Store(database).commit(undefined, undefined, () => ({ events: [event(1)], snapshots: [] }));
    return sql('SELECT seq FROM hostwright_events');
  });
  expect(seen).toEqual([]);
});
