// What we ask of the elevated helper.
import fs from 'node:fs';
import type { Backup } from '../disk/backups/backups.ts';
import type { Operation, SkipReason } from '../document/operation.ts';
import { HostsError } from '../errors.ts';
import { platform } from '../platform/current.ts';
import type { DetachRequest } from '../platform/elevation/detach.ts';
import type { Helper } from '../platform/elevation/helper.ts';
import { startHelper } from '../platform/elevation/start.ts';
import { waysOf } from '../platform/elevation/ways.ts';
import { withElevatedSession } from './elevated-session.ts';
import { helperProgram } from './helper-program.ts';
import type { UpdateResult } from './result.ts';
import type { HostsOptions, Settings } from './settings.ts';

export interface UpdateRequest {
  options: HostsOptions;
  operations: readonly Operation[];
  replaced?: Settings['replaced'];
  expected?: string | undefined;
}

/** A flush names a cache. The helper knows its commands. */
export type Request = UpdateRequest | { flush: string } | DetachRequest;

/** A skipped operation is sent as its index in the batch, so that the caller gets its own object back. One that came from a list has no index, and is sent whole. */
export interface Updated {
  result: Omit<UpdateResult, 'skipped'>;
  skipped: [position: number | Operation, reason: SkipReason][];
}

export interface Failure {
  code: string;
  message: string;
}

/** `source` is the backup that a dry run of the batch put in the file's place. */
export async function updateAsRoot(
  settings: Settings,
  operations: readonly Operation[],
  source?: Backup,
): Promise<UpdateResult> {
  // Root ignores a user's backups, so a forced undo would restore a different version from the one that its dry run showed.
  if (source && platform().elevator?.(settings.file)?.becomesRoot && fs.statSync(source.path).uid !== 0) {
    throw new HostsError(
      'ERR_NO_BACKUP',
      `Backup ${source.id} was made without sudo, and root uses only its own. ` +
        `Make ${settings.file} writable again, or copy all but the first line of ${source.path} into it.`,
    );
  }
  const request = { options: settings.given, operations, replaced: settings.replaced, expected: settings.expected };
  const answer = (await ask(settings.file, request)) as Updated;
  const skipped = answer.skipped.map(([at, reason]) => ({
    operation: typeof at === 'number' ? (operations[at] as Operation) : at,
    reason,
  }));
  return { ...answer.result, skipped };
}

export async function flushAsRoot(file: string, cache: string): Promise<void> {
  await ask(file, { flush: cache });
}

function ask(file: string, request: Request): Promise<object> {
  return withElevatedSession(file, async (session) => {
    const helper = await session.helper(() => helperFor(file));
    const answer = (await helper.ask(request)) as Updated | Failure | undefined;
    if (answer === undefined) {
      throw new HostsError('ERR_SUDO', `The elevated helper ended early. Check whether ${file} has the change.`);
    }
    if ('code' in answer) throw new HostsError(answer.code, answer.message);
    return answer;
  });
}

export async function helperFor(file: string): Promise<Helper> {
  const elevator = platform().elevator?.(file);
  if (!elevator) throw new HostsError('ERR_SUDO', `Cannot write ${file}: there are no more rights to ask for.`);
  const program = helperProgram();
  return startHelper(waysOf(elevator, file), program, file);
}
