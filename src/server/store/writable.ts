// Whether a database that answers would also keep a change.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { attempt, codeOf, messageOf } from '../../errors.ts';
import type { Database } from './database.ts';

/** Room for a small change. */
const ROOM = 64 * 1024;
/** PostgreSQL translates its messages, so these are its codes. A standby answers `READ WRITE` with "unsupported". */
const SQLSTATE = {
  diskFull: '53100',
  readOnly: '25006',
  unsupported: '0A000',
  io: '58030',
  denied: '42501',
  locked: '55P03',
};

export function isDiskFull(error: unknown): boolean {
  return codeOf(error) === SQLSTATE.diskFull || /disk is full|no space left|quota exceeded/i.test(messageOf(error));
}

/** Whether the database failed in a way that leaves reads working. */
export function refusesWrites(error: unknown): boolean {
  return (
    isDiskFull(error) ||
    Object.values(SQLSTATE).some((code) => code === codeOf(error)) ||
    /database is locked|read-?only|I\/O error|input\/output error/i.test(messageOf(error))
  );
}

/** Adds `assertWritable`. After a write has been refused, it tries one of its own. */
export function watchingWrites(database: Database, file: string | undefined): Database {
  let failed = false;
  let trial: Promise<void> | undefined;
  const transaction: Database['transaction'] = (work) =>
    database.transaction(work).catch((error: unknown) => {
      failed ||= refusesWrites(error);
      throw error;
    });
  return {
    ...database,
    transaction,
    async assertWritable() {
      const disk = file === undefined ? undefined : attempt(() => fs.statfsSync(file));
      // Some file systems give no size. Root may use the reserved blocks.
      if (disk?.blocks && (process.geteuid?.() === 0 ? disk.bfree : disk.bavail) * disk.bsize < ROOM)
        throw new Error(`There is no space left for ${file}.`);
      if (!failed) return;
      // Trials that wait for a lock must not take up every connection.
      trial ??= tryWriting(database).finally(() => {
        trial = undefined;
      });
      await trial;
      failed = false;
    },
  };
}

async function tryWriting({ transaction }: Database): Promise<void> {
  // This stores nothing, but needs the rights and the locks of a change.
  await transaction(async (sql) => {
    for (const table of ['hostwright_events', 'hostwright_snapshots'])
      await sql(`INSERT INTO ${table} SELECT * FROM ${table} WHERE 1 = 0`);
  });
  await transaction(async (sql) => {
    await sql('CREATE TABLE hostwright_probe (data TEXT)');
    await sql('INSERT INTO hostwright_probe VALUES (?)', [randomBytes(ROOM / 2).toString('hex')]);
    await sql('DROP TABLE hostwright_probe');
  }).catch((error: unknown) => {
    // A role that may not create tables cannot be asked in this way.
    if (codeOf(error) !== SQLSTATE.denied) throw error;
  });
}
