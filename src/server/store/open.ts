import { HostsError, messageOf } from '../../errors.ts';
import type { DatabaseConfig } from '../config/database.ts';
import type { Database } from './database.ts';
import { refuseEmptyStart } from './lost-file.ts';
import { migrate } from './schema.ts';
import { openSqlite } from './sqlite.ts';
import { watchingWrites } from './writable.ts';

/** Opens a database and brings its schema up to date. Throws `ERR_DATABASE` and `ERR_MISSING_PEER`. */
export async function openDatabase(config: DatabaseConfig): Promise<Database> {
  refuseEmptyStart(config);
  const database = await openAsItIs(config);
  try {
    await migrate(database);
    return watchingWrites(database, 'path' in config ? config.path : undefined);
  } catch (cause) {
    await database.close();
    throw cannotOpen(config, cause);
  }
}

export async function openAsItIs(config: DatabaseConfig): Promise<Database> {
  try {
    if (config.backend === 'postgresql') return await (await import('./postgres.ts')).openPostgres(config);
    if (config.backend === 'duckdb') return await (await import('./duckdb.ts')).openDuckdb(config.path);
    return await openSqlite(config.path);
  } catch (cause) {
    throw cannotOpen(config, cause);
  }
}

function cannotOpen(config: DatabaseConfig, cause: unknown): HostsError {
  if (cause instanceof HostsError) return cause;
  const where = 'path' in config ? config.path : config.label;
  const hint = /not a database/.test(messageOf(cause))
    ? ' A path means SQLite; name a DuckDB file as duckdb://PATH.'
    : '';
  return new HostsError('ERR_DATABASE', `Cannot open the database ${where}: ${messageOf(cause)}.${hint}`, { cause });
}
