// Whether a database that answers would also keep a change.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { attempt, codeOf, messageOf } from '../../errors.ts';
import type { Database } from './database.ts';

/** Room for a small change. */
const ROOM = 64 * 1024;
const EXPORT = 'Export the entries from this server, then restart it.';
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

/**
 * An open file takes writes even when it has lost its name or its content, and they vanish with the process. This makes
 * `turns` fail while one of `files` is not the one that is there now. `rescue` runs when that is first seen, and gives advice.
 *
 * They fail for good if somebody else has written to the first file, unless it `isIntact`.
 */
export function whileInPlace(
  turns: Pick<Database, 'query' | 'transaction'>,
  files: [database: string, ...others: string[]],
  rescue: () => Promise<string>,
  isIntact: () => Promise<boolean>,
): Pick<Database, 'query' | 'transaction'> {
  const look = (file: string): { identity?: string; content?: string } => {
    const stats = fs.statSync(file, { bigint: true, throwIfNoEntry: false });
    return stats ? { identity: `${stats.dev}:${stats.ino}`, content: `${stats.size}:${stats.mtimeNs}` } : {};
  };
  const opened = files.map(look);
  let left = opened[0]?.content;
  let running = 0;
  let intact = Promise.resolve(true);
  let advice: Promise<string> | undefined;
  const guarded = async <T>(work: () => Promise<T>): Promise<T> => {
    const now = files.map(look);
    const lost = files.find((_, index) => now[index]?.identity !== opened[index]?.identity);
    if (lost !== undefined) {
      advice ??= rescue().catch(() => EXPORT);
      throw new Error(`${lost} was removed or replaced while in use. ${await advice}`);
    }
    // The rescue has written to a file that has now been moved back.
    if (advice) left = now[0]?.content;
    advice = undefined;
    // While a call runs, a checkpoint of our own may change the file.
    if (running++ === 0 && now[0]?.content !== left) intact = intact.then((was) => was && isIntact());
    try {
      if (!(await intact)) throw new Error(`${files[0]} was overwritten while in use. ${EXPORT}`);
      return await work();
    } finally {
      running--;
      left = look(files[0]).content;
    }
  };
  return {
    query: (text, parameters) => guarded(() => turns.query(text, parameters)),
    async transaction(work) {
      const result = await guarded(() => turns.transaction(work));
      // It may have gone during the commit.
      return guarded(async () => result);
    },
  };
}

/** A new name beside `file`, in a directory that exists. */
export function rescuePath(file: string): string {
  fs.mkdirSync(path.dirname(file), { recursive: true, mode: 0o700 });
  return `${file}.rescued-${Date.now()}`;
}

export function rescuedTo(copy: string): string {
  return `The log is saved in ${copy}. To go on from it, stop the server and give it the database's name.`;
}
