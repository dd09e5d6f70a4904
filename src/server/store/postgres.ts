import type * as Pg from 'pg';
import { messageOf } from '../../errors.ts';
import { loadPeer } from '../../peer.ts';
import type { DatabaseConfig, Timing } from '../config/database.ts';
import { withoutTlsOptions } from '../config/postgres-tls.ts';
import type { Database, Sql, Value } from './database.ts';
import { protectedClient } from './postgres-client.ts';
import { CHANNEL, listen, poll } from './postgres-listen.ts';
import { versionTable } from './schema.ts';

/** "hostwrit" in ASCII. Every version must take the same lock. */
const LOCK = 0x686f737477726974n;
const TABLES = 'SELECT tablename AS name FROM pg_tables WHERE schemaname = ANY (current_schemas(false))';
/** Lets the database's own timeout, which says more, come first. */
const GRACE = 500;

export async function openPostgres(config: DatabaseConfig & { backend: 'postgresql' }): Promise<Database> {
  const { url, label, timing, listens, tls } = config;
  const pg = loadPeer<typeof Pg>('PostgreSQL', 'pg');
  const prompt = timing.connect_timeout * 1000;
  const options: Pg.ClientConfig = {
    connectionString: withoutTlsOptions(url),
    fallback_application_name: 'hostwright',
    connectionTimeoutMillis: prompt,
    query_timeout: timing.statement_timeout + GRACE,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    types: {
      getTypeParser: (oid, format) => (oid === pg.types.builtins.INT8 ? Number : pg.types.getTypeParser(oid, format)),
    },
  };
  const Client = protectedClient(pg, tls);
  const pool = new pg.Pool({ ...options, Client });
  // A broken connection fails its query and leaves the pool. Its event, if unheard, would end the process.
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));

  async function withClient<T>(work: (client: Pg.PoolClient) => Promise<T>): Promise<T> {
    const client = await pool.connect().catch((error: unknown) => {
      throw reworded(error);
    });
    try {
      const result = await work(client);
      client.release();
      return result;
    } catch (error) {
      // Hanging up rolls back, and does not wait for a database that may not answer.
      client.release(true);
      client.connection.stream.destroy();
      throw error;
    }
  }

  const within = <T>(begin: string, work: (sql: Sql) => Promise<T>): Promise<T> =>
    withClient(async (client) => {
      // This waits for nothing in the database, so silence means that the connection is dead.
      const opening = { text: `${begin}; ${settings(timing)}`, query_timeout: prompt };
      await client.query(opening);
      const result = await work(sqlOn(client));
      const { command } = await client.query('COMMIT');
      if (command !== 'COMMIT') throw new Error('The transaction was rolled back.');
      return result;
    });

  const database: Database = {
    backend: 'postgresql',
    query: (text, parameters) =>
      withClient(async (client) => {
        // A backend that waits for a lock does not notice that we have hung up, so it must give up by itself.
        const opening = { text: `BEGIN ISOLATION LEVEL READ COMMITTED; ${limits(timing)}`, query_timeout: prompt };
        await client.query(opening);
        const rows = await sqlOn(client)<never>(text, parameters);
        await client.query('END');
        return rows;
      }),
    // At a stricter level, we would not see what was committed while we waited for the lock.
    transaction: (work) =>
      within('BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE', async (sql) => {
        await sql(`SELECT pg_advisory_xact_lock(${LOCK})`);
        return work(sql);
      }),
    reading: (work) => within('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY', work),
    sharing: {
      announce: async (sql, sequence) => void (await sql(`NOTIFY ${CHANNEL}, '${sequence}'`)),
      watch: (heard) =>
        listens
          ? listen(() => new Client({ ...options, query_timeout: prompt }), timing.poll_interval, heard)
          : poll(timing.poll_interval, heard),
    },
    ...versionTable(label, TABLES),
    close: () => pool.end(),
  };
  try {
    await assertEncoding(database.query);
    return database;
  } catch (error) {
    await database.close();
    throw error;
  }
}

/** For one transaction only, so that they also hold behind a pooler. */
function limits(timing: Timing): string {
  return `SET LOCAL lock_timeout = ${timing.lock_timeout};
    SET LOCAL statement_timeout = ${timing.statement_timeout};
    SET LOCAL idle_in_transaction_session_timeout = ${timing.idle_in_transaction_session_timeout}`;
}

function settings(timing: Timing): string {
  const idle = timing.idle_in_transaction_session_timeout;
  return `${limits(timing)};
    SET LOCAL tcp_user_timeout = ${idle}; SET LOCAL tcp_keepalives_idle = 10; SET LOCAL tcp_keepalives_interval = 10;
    SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;
}

function sqlOn(client: Pg.ClientBase): Sql {
  return async <Row>(text: string, parameters: readonly Value[] = []) => {
    let count = 0;
    const numbered = text.replaceAll('?', () => `$${++count}`);
    return (await client.query(numbered, [...parameters])).rows as Row[];
  };
}

/** In another encoding, one comment could fail every change of its transaction. SQL_ASCII stores any bytes. */
async function assertEncoding(sql: Sql): Promise<void> {
  const [row] = await sql<{ server_encoding: string }>('SHOW server_encoding');
  if (row && !['UTF8', 'SQL_ASCII'].includes(row.server_encoding))
    throw new Error(`its encoding is ${row.server_encoding}. Create it with ENCODING 'UTF8'`);
}

function reworded(error: unknown): unknown {
  // A name with several addresses fails with an empty message.
  if (error instanceof AggregateError) return new Error(error.errors.map(messageOf).join(', '));
  if (!messageOf(error).includes('client password must be')) return error;
  return new Error('it asks for a password, and neither the URL nor PGPASSWORD has one');
}
