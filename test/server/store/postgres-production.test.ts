// PostgreSQL as it is deployed: with TLS, behind a pooler, and with other people's locks.
import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import pg from 'pg';
import { expect, test, vi } from 'vitest';
import { openDatabase } from '../../../src/server/store/open.ts';
import { Store } from '../../../src/server/store/store.ts';
import { createAuthority } from '../../support/certificates.ts';
import { pooler, usePostgres } from '../../support/postgres.ts';
import { until } from '../../support/processes.ts';
import { scratchFile } from '../../support/scratch.ts';
import { serve, serverSite } from '../../support/server.ts';
import { add, entriesOf, startAt, statusOf } from '../running/running.ts';
import { locate } from './conformance.ts';

const newDatabase = usePostgres();
const UNTRUSTED = /unable to (verify|get local issuer)/;
const ENCRYPTED = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';

/** `tls`, `plain`, or why it failed. */
async function outcomeOf(url) {
  try {
    const database = await openDatabase(locate(url));
    return (await database.query(ENCRYPTED).finally(database.close))[0].ssl ? 'tls' : 'plain';
  } catch (error) {
    return error.message;
  }
}

test.for([
  ['', /^plain$/],
  ['sslmode=disable&sslrootcert=OURS', /^plain$/],
  ['sslmode=verify-full&sslrootcert=OURS', /^tls$/],
  ['sslmode=require&sslrootcert=OURS', /^tls$/],
  ['sslmode=require&sslrootcert=OTHER', UNTRUSTED],
  ['sslmode=require&sslrootcert=EMPTY', UNTRUSTED],
  ['sslmode=verify-full&sslrootcert=system', UNTRUSTED],
  ['sslmode=require', UNTRUSTED],
  ['sslmode=prefer', UNTRUSTED],
  ['sslmode=no-verify', /^tls$/],
  ['sslmode=require&uselibpqcompat=true', /^tls$/],
  ['sslmode=require&uselibpqcompat=true&sslrootcert=OTHER', UNTRUSTED],
  ['requiressl=1', UNTRUSTED],
  ['ssl=true', UNTRUSTED],
  ['channel_binding=require', UNTRUSTED],
  ['channel_binding=require&sslrootcert=OURS', /^tls$/],
  ['channel_binding=require&sslrootcert=OURS&user=trusted', /SCRAM-SHA-256-PLUS/],
  ['channel_binding=require&sslrootcert=OURS&user=clear', /SCRAM-SHA-256-PLUS/],
  ['sslmode=no-verify&ssl_min_protocol_version=TLSv1.3', /^tls$/],
])('?%s gives %s', async ([options, expected], context) => {
  const { url, cluster, query } = await newDatabase(context);
  if (options.includes('trusted')) await query('CREATE ROLE trusted LOGIN SUPERUSER');
  const files = { OURS: cluster.ca, OTHER: (await createAuthority('other')).ca, EMPTY: '' };
  const filled = options.replace(/OURS|OTHER|EMPTY/, (name) => scratchFile(files[name]));
  expect(await outcomeOf(`${url}?${filled}`)).toMatch(expected);
});

test('sslcrl takes a list from each authority of the chain', async (context) => {
  const { url, cluster } = await newDatabase(context);
  const { root, authority, cert } = cluster.tls;
  const outcomeWith = (lists, trusted = root.ca) =>
    outcomeOf(`${url}?sslrootcert=${scratchFile(trusted)}&sslcrl=${scratchFile(lists)}`);
  const [fromRoot, fromIssuer] = [await root.revoking(), await authority.revoking()];
  expect(await outcomeWith(fromRoot + fromIssuer)).toBe('tls');
  expect(await outcomeWith(fromRoot + fromIssuer, root.ca + authority.ca)).toBe('tls');
  expect(await outcomeWith(fromRoot + (await authority.revoking(cert)))).toMatch(/revoked/);
  expect(await outcomeWith((await root.revoking(authority.ca)) + fromIssuer)).toMatch(/revoked/);
  expect(await outcomeWith('')).toMatch(/not a PEM revocation list/);
  expect(await outcomeOf(`${url}?sslmode=no-verify&sslcrl=${scratchFile(fromRoot)}`)).toMatch(/checks no certificate/);
});

test('a client certificate logs in, also halfway through its renewal', async (context) => {
  const { url, cluster, query } = await newDatabase(context);
  await query('CREATE ROLE certified LOGIN SUPERUSER');
  const { cert, key } = await cluster.tls.root.issue('certified');
  const locked = createPrivateKey(key).export({
    type: 'pkcs8',
    format: 'pem',
    cipher: 'aes-256-cbc',
    passphrase: 'a b+',
  });
  const [bare, certFile] = [`${url}?user=certified&sslrootcert=${scratchFile(cluster.ca)}`, scratchFile(cert)];
  const paired = `${bare}&sslcert=${certFile}&sslkey=${scratchFile(locked)}`;
  expect(await outcomeOf(bare)).toMatch(/requires a valid client certificate/);
  expect(await outcomeOf(`${paired}&sslpassword=wrong`)).toMatch(/Check sslcert, sslkey and sslpassword/);
  const database = await openDatabase(locate(`${paired}&sslpassword=a%20b%2B`));
  context.onTestFinished(() => database.close());
  writeFileSync(certFile, (await cluster.tls.root.issue('certified')).cert);
  // The second query needs a new connection.
  expect(await Promise.all([database.query(ENCRYPTED), database.query(ENCRYPTED)])).toEqual([
    [{ ssl: true }],
    [{ ssl: true }],
  ]);
});

test('sslnegotiation=direct keeps the other options', async (context) => {
  const { urlAt, port, cluster } = await newDatabase(context);
  const { cert, key } = cluster.tls;
  // PostgreSQL before 17 needs a proxy for that.
  const proxy = createServer({ cert, key, ALPNProtocols: ['postgresql'] }, (near) => {
    const far = connect(port, '127.0.0.1').on('error', () => near.destroy());
    near
      .on('error', () => far.destroy())
      .pipe(far)
      .pipe(near);
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => void proxy.close());
  const url = `${urlAt(proxy.address().port)}?sslnegotiation=direct`;
  expect(await outcomeOf(url)).toMatch(UNTRUSTED);
  expect(await outcomeOf(`${url}&sslrootcert=${scratchFile(cluster.ca)}`)).toBe('plain');
});

test("libpq's variables count where the URL is silent", async (context) => {
  const { url, cluster } = await newDatabase(context);
  context.onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('PGSSLROOTCERT', scratchFile(cluster.ca));
  expect(await outcomeOf(url)).toBe('plain');
  vi.stubEnv('PGCHANNELBINDING', 'require');
  expect(await outcomeOf(url)).toBe('tls');
  expect(await outcomeOf(`${url}?channel_binding=disable`)).toBe('plain');
});

test('sslrootcert starts at the configuration file, and the JSON log stays JSON', async (context) => {
  const { url, cluster } = await newDatabase(context);
  const site = await serverSite({ database: `url = "${url}?sslmode=require&sslrootcert=db.crt"` });
  writeFileSync(site.path('db.crt'), cluster.ca);
  const server = await startAt(context, site, { env: { LOG_FORMAT: 'json' } });
  await add(server, 'a.test');
  await server.stop();
  for (const line of server.log().trimEnd().split('\n')) expect(JSON.parse(line).level).toBe('info');
});

test('a read that waits for a locked table leaves no backend behind', async (context) => {
  const { url, query } = await newDatabase(context);
  const store = new Store(await openDatabase(locate(`${url}?statement_timeout=1000&lock_timeout=100`)));
  const holder = new pg.Client(url);
  context.onTestFinished(() => Promise.all([holder.end(), store.close()]));
  await holder.connect();
  await holder.query('BEGIN; LOCK hostwright_events');
  for (const _ of [1, 2, 3]) await expect(store.ping()).rejects.toMatchObject({ code: 'ERR_UNAVAILABLE' });
  expect(await query("SELECT pid FROM pg_stat_activity WHERE wait_event_type = 'Lock'")).toEqual([]);
  await holder.query('COMMIT');
  await store.ping();
});

test('behind pgbouncer, servers that only poll agree, and leave nothing on its connections', async (context) => {
  const url = await pooler(context, await newDatabase(context));
  const database = `url = "${url}?listen=false&poll_interval=50"`;
  const [one, other] = [await serve(context, { database }), await serve(context, { database })];
  await add(one, 'a.test');
  await add(other, 'b.test');
  await until(async () => (await entriesOf(one)).length === 2);
  const next = new pg.Client(url);
  await next.connect();
  const left = "SELECT array(SELECT pg_listening_channels()) AS channels, current_setting('lock_timeout') AS timeout";
  expect((await next.query(left).finally(() => next.end())).rows).toEqual([{ channels: [], timeout: '0' }]);
});

test('a database that refuses writes is unhealthy until it takes them again', async (context) => {
  const { url, query } = await newDatabase(context);
  const server = await serve(context, { database: `url = "${url}"` });
  await query(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full USING MESSAGE = 'kein Platz'; END $$;
    CREATE FUNCTION refuse_ddl() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'No space left on device'; END $$;
    CREATE TRIGGER no_room BEFORE INSERT ON hostwright_events EXECUTE FUNCTION refuse();
    CREATE EVENT TRIGGER no_room ON ddl_command_start WHEN TAG IN ('CREATE TABLE') EXECUTE FUNCTION refuse_ddl()`);
  expect(await statusOf(add(server, 'a.test'))).toBe('ResourceExhausted');
  expect(await server.hosts.health({})).toMatchObject({ healthy: false, database: { connected: true } });
  expect(server.log()).not.toContain('answers again');
  await query('DROP FUNCTION refuse, refuse_ddl CASCADE');
  expect((await server.hosts.health({})).healthy).toBe(true);
});

test('a database that has become a standby is unhealthy until it is promoted', async (context) => {
  const { url, cluster, query } = await newDatabase(context);
  const server = await serve(context, { database: `url = "${url}"` });
  await cluster.stop();
  cluster.setStandby(true);
  context.onTestFinished(() => cluster.setStandby(false));
  await cluster.start();
  expect(await statusOf(add(server, 'a.test'))).toBe('Unavailable');
  expect(await server.hosts.health({})).toMatchObject({ healthy: false, database: { connected: true } });
  await query('SELECT pg_promote()');
  await until(async () => (await server.hosts.health({})).healthy);
  await add(server, 'a.test');
});

test.for([
  ['a lost right', 'REVOKE INSERT ON hostwright_events FROM writer', 'GRANT INSERT ON hostwright_events TO writer'],
  ['a lock that lets reads pass', 'BEGIN; LOCK hostwright_events IN SHARE MODE', 'END'],
  ["another server's lock", `BEGIN; SELECT pg_advisory_xact_lock(${0x686f737477726974n})`, 'END'],
])('Health is false while %s refuses changes', async ([, begin, end], context) => {
  const { url, query } = await newDatabase(context);
  await query("CREATE ROLE writer LOGIN PASSWORD 'w'").catch(() => {});
  await query('GRANT CREATE ON SCHEMA public TO writer');
  const server = await serve(context, { database: `url = "${url}?user=writer&password=w&lock_timeout=100"` });
  const other = new pg.Client(url);
  context.onTestFinished(() => other.end());
  await other.connect();
  await other.query(begin);
  expect(await statusOf(add(server, 'a.test'))).toBe('Unavailable');
  expect(await server.hosts.health({})).toMatchObject({ healthy: false, database: { connected: true } });
  await other.query(end);
  expect((await server.hosts.health({})).healthy).toBe(true);
});
