// What root runs for a user who gave no password. Nothing that it reads from its input is trusted.
import fs from 'node:fs';
import manifest from '../../../package.json' with { type: 'json' };
import { isRootOnly } from '../../disk/root-only.ts';
import { hasCode, messageOf } from '../../errors.ts';
import { platform } from '../../platform/current.ts';
import { becomeHelper, checkedUpdate, failureOf, flushNamed } from '../elevated-work.ts';
import { judge } from './judge.ts';
import { notAllowed, readPolicy } from './policy.ts';
import { fromBatch, GREETING, MAX_REQUEST_BYTES, type SetupRequest, type Status } from './protocol.ts';

const REQUEST_WAIT = 30_000;

/** Answers one request, and ends. The installed script calls this by name, with the id that sudo gave its caller. */
export async function serveSetup(uid: string): Promise<void> {
  becomeHelper();
  // Stopped, it could hold the lock for ever.
  process.on('SIGTSTP', () => {});
  process.stdout.on('error', () => {}).write(GREETING);
  process.stdout.write(JSON.stringify(await answer(Number(uid)).catch(failureOf)));
}

async function answer(uid: number): Promise<object> {
  const file = platform().hostsFile();
  const work = await prepare(uid, file).catch((error: unknown) => {
    throw notAllowed(messageOf(error));
  });
  return work().catch((error: unknown) => {
    // With a password, the caller's `create` or `overrideReadOnly` would apply.
    throw hasCode(error, 'EACCES', 'ENOENT') ? notAllowed(messageOf(error)) : error;
  });
}

/** Checks the request, and changes nothing yet. */
async function prepare(uid: number, file: string): Promise<() => Promise<object>> {
  const request = await readRequest();
  const policy = readPolicy(uid);
  if (!isRootOnly(file))
    throw new Error(`users other than root can change ${file}. Let only root write it and its directories`);
  // Results and refusals quote its lines.
  if (!(fs.statSync(file).mode & fs.constants.S_IROTH))
    throw new Error(`not everybody may read ${file}. Give it mode 644`);
  if (Object.keys(request).length === 1) {
    if ('status' in request) return async (): Promise<Status> => ({ ...policy, version: manifest.version });
    if ('flush' in request) return async () => flushNamed(file, request.flush);
    if ('update' in request) {
      const update = fromBatch(request.update);
      return () => checkedUpdate(file, update, (before, after) => judge(policy, before, after));
    }
  }
  throw new Error('the installed helper does not know this request');
}

async function readRequest(): Promise<SetupRequest> {
  const timer = setTimeout(() => process.exit(1), REQUEST_WAIT);
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of process.stdin) {
      size += chunk.length;
      if (size > MAX_REQUEST_BYTES) throw new Error('the request is too long');
      chunks.push(chunk);
    }
  } finally {
    clearTimeout(timer);
  }
  return JSON.parse(Buffer.concat(chunks).toString());
}
