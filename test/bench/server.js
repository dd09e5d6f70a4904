// The server on SQLite, through real TLS on loopback.
import { copyFileSync, readFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import writeFileAtomic from 'write-file-atomic';
import { addressOf } from './files.js';
import { median, ROUNDS } from './measure.js';
import { count, judged, mb, ms, table } from './report.js';
import { call, importEntries, startEcho, startServer, timed } from './rig.js';

const SECONDS = 5;

async function filled(size) {
  const server = await startServer();
  const client = server.client();
  const imported = await importEntries(client, size);
  const ids = (await client.listHosts({ limit: 200, offset: size >> 1 }).toArray()).map(({ entry }) => entry.id);
  return {
    server,
    imported,
    get: (n) => call(client, 'getHost', { id: ids[n % ids.length] }),
    // The new lines land all over the file.
    add: (n) => call(client, 'addHost', { ipAddress: addressOf((n * 7919) % size), hostname: `n${n}.test` }),
  };
}

/** The median of each work, without the first third. They take turns, so that a slow spell hits all of them. */
async function inTurns(works, turns, perTurn) {
  const times = works.map(() => []);
  for (let turn = 0; turn < turns; turn++) {
    for (const [index, work] of works.entries()) {
      for (let n = turn * perTurn; n < (turn + 1) * perTurn; n++) times[index].push((await timed(() => work(n))).ms);
    }
  }
  return times.map((all) => ({ ms: median(all.slice(all.length / 3)) }));
}

function floorFor({ directory }) {
  const file = join(directory, 'floor');
  copyFileSync(join(directory, 'hosts'), file);
  return async () => {
    const unlock = await lock(file);
    await writeFileAtomic(file, await readFile(file));
    await unlock();
  };
}

async function restarts(servers) {
  const runs = servers.map(() => []);
  for (let round = 0; round < 4 * ROUNDS + 1; round++) {
    for (const [index, { directory }] of servers.entries()) {
      const started = performance.now();
      const server = await startServer(directory);
      runs[index].push({ ms: performance.now() - started, peak: server.peak() });
      await server.stop();
    }
  }
  return runs.map((all) => ({ ms: median(all.map(({ ms }) => ms)), peak: median(all.map(({ peak }) => peak)) }));
}

async function addsPerSecond(clientCount) {
  const server = await startServer();
  const clients = Array.from({ length: clientCount }, server.client);
  await importEntries(clients[0], 10_000);
  await Promise.all(clients.map((client) => call(client, 'liveness', {})));
  let [sent, done] = [0, 0];
  const until = Date.now() + 1000 * SECONDS;
  const keepAdding = async (client) => {
    for (; Date.now() < until; done++)
      await call(client, 'addHost', { ipAddress: '192.168.0.1', hostname: `n${sent++}.test` });
  };
  const run = await timed(() => Promise.all(clients.map(keepAdding)));
  const written = readFileSync(join(server.directory, 'hosts'), 'utf8').match(/ n\d+\.test$/gm).length;
  if (written !== done) throw new Error(`${done} adds were acknowledged, and the file has ${written}.`);
  await server.stop();
  return (1000 * done) / run.ms;
}

export async function server() {
  const row = table('The server', ['Work', 'From', 'To', 'Ratio']);
  const [one, many] = [await addsPerSecond(1), await addsPerSecond(32)];
  row(
    'Adds at 10,000 entries, 1 client to 32',
    `${count(one)}/s`,
    `${count(many)}/s`,
    judged('32 clients', many / one, { atLeast: 8 }),
  );

  const compare = (label, from, to, atMost) => row(label, ms(from), ms(to), judged(label, to.ms / from.ms, { atMost }));
  const [tiny, small, large] = [await filled(100), await filled(10_000), await filled(100_000)];
  compare('Import, 10,000 entries to 100,000', small.imported, large.imported, 15);

  const echo = await startEcho(small.server);
  const bare = () => echo.call({ id: '0'.repeat(26) });
  const [echoed, ...reads] = await inTurns([bare, tiny.get, small.get, large.get], 30, 200);
  echo.stop();
  compare('A bare echo to GetHost at 10,000 entries', echoed, reads[1], 1.5);
  compare('GetHost, 100 entries to 100,000', reads[0], reads[2], 2);

  const [floor, ...adds] = await inTurns([floorFor(large.server), tiny.add, small.add, large.add], 15, 6);
  compare('One add, 100 entries to 10,000', adds[0], adds[1], 1.3);
  compare('The floor to one add, at 100,000 entries', floor, adds[2], 2);

  for (const { server } of [tiny, small, large]) await server.stop();
  const [short, long] = await restarts([small.server, large.server]);
  compare('Start-up, 10,000 events to 100,000', short, long, 2);
  const label = 'Peak memory of start-up, 10,000 events to 100,000';
  row(label, mb(short.peak), mb(long.peak), judged(label, long.peak / short.peak, { atMost: 10 }));
}
