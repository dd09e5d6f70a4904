// The time of one call to each build's server, on SQLite and through TLS on loopback. This build's client makes the
// calls to both, so that only the servers differ.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { HostsClient } from 'hostwright/client';
import { baselineBuild, thisBuild } from './builds.js';
import { addressOf, blockedName } from './entries.js';
import { env, median, scratch } from './measure.js';
import { options } from './options.js';
import { atMost, count, factor, ms, Table } from './report.js';

const ENTRIES = 10_000;
const [WARM_UP_ROUNDS, ROUNDS] = [5, 15];

/** Starts a server with `ENTRIES` entries, and adds what stops it to `cleanups`. */
async function filledServer({ name, main, variables }, cleanups) {
  const directory = mkdtempSync(join(scratch, 'server-'));
  const [log, hosts, ca, cert, key] = ['log', 'hosts', 'ca.crt', 'client.crt', 'client.key'].map((file) =>
    join(directory, file),
  );
  const args = [main, 'serve', '--file', hosts, '--state-dir', directory, '--listen', '127.0.0.1:0'];
  const stdio = ['ignore', 'ignore', openSync(log, 'w')];
  const child = spawn(process.execPath, args, { env: { ...env, ...variables }, stdio });
  const exited = once(child, 'exit');
  cleanups.push(() => child.kill() && exited);

  let address;
  for (const deadline = Date.now() + 30_000; !address; await sleep(10)) {
    const logged = readFileSync(log, 'utf8');
    if (child.exitCode !== null || Date.now() > deadline) throw new Error(`${name} did not start: ${logged}`);
    address = /listening.*?address"?[=:]"?([\d.]+:\d+)/.exec(logged)?.[1];
  }
  const client = new HostsClient({ server: address, ca, cert, key });
  cleanups.push(() => client.close());
  const list = Array.from({ length: ENTRIES }, (_, n) => `${addressOf(n)} ${blockedName(n)}\n`).join('');
  const { created } = await client.importHosts(list);
  if (created !== ENTRIES) throw new Error(`${name} imported ${created} of ${ENTRIES} entries`);
  return { name, client, hosts, entries: await client.listHosts({ limit: 200, offset: ENTRIES >> 1 }) };
}

const CALLS = {
  AddHost: {
    perRound: 6,
    // The new lines land all over the file.
    call: ({ client }, n) => client.addHost({ ip: addressOf((n * 7919) % ENTRIES), hostname: `new${n}.test` }),
    isDone: ({ hosts }, n) => readFileSync(hosts, 'latin1').includes(`new${n}.test`),
  },
  GetHost: {
    perRound: 100,
    call: ({ client, entries }, n) => client.getHost(entries[n % entries.length].id),
    isDone: ({ entries }, n, answer) => answer.hostname === entries[n % entries.length].hostname,
  },
};

async function medianTimes(servers, { perRound, call, isDone }) {
  const times = servers.map(() => []);
  for (let round = 0; round < WARM_UP_ROUNDS + (options.rounds ?? ROUNDS); round++) {
    for (const [index, server] of servers.entries()) {
      for (let n = round * perRound; n < (round + 1) * perRound; n++) {
        const started = performance.now();
        const answer = await call(server, n);
        if (round >= WARM_UP_ROUNDS) times[index].push(performance.now() - started);
        if (!isDone(server, n, answer)) throw new Error(`${server.name}: the call did not do its work`);
      }
    }
  }
  return times.map((all) => ({ ms: median(all) }));
}

async function compare(builds, calls) {
  const cleanups = [];
  try {
    const servers = [];
    for (const build of builds) servers.push(await filledServer(build, cleanups));
    const [then, now] = await medianTimes(servers, calls);
    const ratio = now.ms / then.ms;
    return { cells: [ms(then), ms(now), factor(ratio)], budgets: [atMost(2, ratio)] };
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}

export async function server() {
  const builds = [await baselineBuild(), thisBuild()];
  const table = new Table(`The server at ${count(ENTRIES)} entries`, ['1.1.0', 'This build', 'Ratio']);
  for (const [label, calls] of Object.entries(CALLS)) await table.measure(label, () => compare(builds, calls));
}
