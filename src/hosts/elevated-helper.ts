// The only code that runs with elevated rights: locked updates of one file, for as long as its input is open.
import path from 'node:path';
import { finished, type Readable, type Writable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import { recheck, restore, undo } from '../document/calls.ts';
import { replacesBlock } from '../document/editor.ts';
import type { Operation } from '../document/operation.ts';
import { codeOf, invalid, messageOf } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { flushCache } from '../platform/dns-caches.ts';
import { startDetached } from '../platform/elevation/detach.ts';
import { frameReader, READY, toFrame } from '../platform/elevation/frames.ts';
import type { Failure, Request, Updated, UpdateRequest } from './elevate.ts';
import { toSettings } from './settings.ts';
import { update } from './update.ts';

// How long an update may go on without a parent. It could wait for the lock for ever.
const GRACE = 5000;

// A program that bundles 1.0.0 runs the installed script too. It sends one request with no frame around it, which is
// recognised by its first byte.
const BARE_REQUEST = 0xff;
const BARE_ANSWER = '\0hostwright-answer\0';

/** The loader in platform/elevation/loader.ts calls this by name, and has no `script`. */
export function serve(file: string | undefined, input: Readable, output: Writable, script?: string): void {
  // sudo keeps the caller's umask, which must not decide who can read or write root's backups.
  process.umask(0o022);
  // sudo may keep the caller's PATH too.
  process.env.PATH = platform().systemDirectories().join(path.delimiter);
  // These signals reach the whole process group. We ignore them, because the parent needs us for its own clean-up.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT']) process.on(signal, () => {});
  // sudo passes this one on, and Node would open its debugger to every user.
  process.on('SIGUSR1', () => {});

  let work: Promise<unknown> = Promise.resolve();
  const read = frameReader((request) => {
    work = work.then(async () => output.write(toFrame(await answer(file, () => request, script))));
  });
  const bare: Buffer[] = [];
  let first: number | undefined;
  input.on('data', (chunk: Buffer) => {
    first ??= chunk[0];
    if (first === BARE_REQUEST) bare.push(chunk);
    else read(chunk);
  });
  finished(input, { writable: false }, async () => {
    if (bare.length === 0) return void setTimeout(() => process.exit(1), GRACE).unref();
    const reply = await answer(file, () => deserialize(Buffer.concat(bare)));
    output.write(Buffer.concat([Buffer.from(BARE_ANSWER), serialize(reply)]));
  });
  for (const stream of [input, output]) stream.on('error', () => {});
  output.write(READY);
}

async function answer(file: string | undefined, read: () => unknown, script?: string): Promise<Updated | Failure | object> {
  try {
    if (file === undefined) throw invalid('The elevated update needs the path of a hosts file.');
    const request = read() as Request;
    if ('detach' in request) return await startDetached(request.detach, file, script);
    if (!('flush' in request)) return await checkedUpdate(file, request);
    for (const cache of platform().runningCaches(file)) if (cache.name === request.flush) flushCache(cache);
    return {};
  } catch (error) {
    return { code: codeOf(error) ?? 'ERR_SUDO', message: messageOf(error) };
  }
}

async function checkedUpdate(hostsFile: string, request: UpdateRequest): Promise<Updated> {
  const settings = toSettings({ ...request.options, hostsFile, sudo: false });
  const operations = request.operations.map((given): Operation => {
    if (request.operations.length === 1 && given.type === 'undo') return undo({ force: given.force });
    if (request.operations.length === 1 && given.type === 'restore') return restore(given.id);
    return recheck(settings.layout, given);
  });
  const replaced = (request.replaced ?? []).map((given) => recheck(settings.layout, given)).filter(replacesBlock);
  const { skipped, ...result } = await update({ ...settings, replaced, expected: request.expected }, operations);
  const positions = new Map(operations.map((operation, position) => [operation, position]));
  return { result, skipped: skipped.map(({ operation, reason }) => [positions.get(operation) ?? operation, reason]) };
}
