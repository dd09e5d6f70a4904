// Sends a batch or a flush to an elevated helper.
import fs from 'node:fs';
import type { Backup } from '../disk/backups/backups.ts';
import type { Operation } from '../document/operation.ts';
import { HostsError, hasCode, messageOf } from '../errors.ts';
import { platform } from '../platform/current.ts';
import type { Helper } from '../platform/elevation/helper.ts';
import { startHelper } from '../platform/elevation/start.ts';
import { waysOf } from '../platform/elevation/ways.ts';
import type { Failure, Request, Updated } from './elevated-request.ts';
import { hasHelper, withElevatedSession } from './elevated-session.ts';
import { helperProgram } from './helper-program.ts';
import type { UpdateResult } from './result.ts';
import type { Settings } from './settings.ts';
import { hasSetup, updateThroughSetup } from './setup/client.ts';
import { NOT_ALLOWED } from './setup/policy.ts';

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
  const answer = await send(settings, operations);
  const skipped = answer.skipped.map(([at, reason]) => ({
    operation: typeof at === 'number' ? (operations[at] as Operation) : at,
    reason,
  }));
  return { ...answer.result, skipped };
}

/** To the helper that `setup` installed, if it takes the batch, and else to one that is started after a prompt. */
async function send(settings: Settings, operations: readonly Operation[]): Promise<Updated> {
  const { file, given: options, replaced, expected, layout } = settings;
  const request = { options, operations, replaced, expected, role: layout.role };
  const prompt = (): Promise<Updated> => ask(file, request) as Promise<Updated>;
  if (hasHelper(file) || !hasSetup(file)) return prompt();
  return updateThroughSetup(settings, operations).catch((refusal: unknown) => {
    if (!hasCode(refusal, NOT_ALLOWED)) throw refusal;
    return prompt().catch((error: HostsError) => {
      if (!hasCode(error, 'ERR_SUDO')) throw error;
      const why = `"hostwright setup" does not cover this change: ${messageOf(refusal).replace(/\.$/, '')}.`;
      throw new HostsError(error.code, `${error.message} ${why}`, { cause: error.cause });
    });
  });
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
