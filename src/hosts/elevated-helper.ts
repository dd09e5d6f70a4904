// The helper that runs after a prompt: locked updates of one file, for as long as its input is open.
import { finished, type Readable, type Writable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import { invalid } from '../errors.ts';
import { startDetached } from '../platform/elevation/detach.ts';
import { frameReader, READY, toFrame } from '../platform/elevation/frames.ts';
import type { Request } from './elevated-request.ts';
import { becomeHelper, checkedUpdate, failureOf, flushNamed } from './elevated-work.ts';

// How long an update may go on without a parent. It could wait for the lock for ever.
const GRACE = 5000;

// A program that bundles 1.0.0 runs the installed script too. It sends one request with no frame around it, which is
// recognised by its first byte.
const BARE_REQUEST = 0xff;
const BARE_ANSWER = '\0hostwright-answer\0';

/** The loader in platform/elevation/loader.ts calls this by name, and has no `script`. */
export function serve(file: string | undefined, input: Readable, output: Writable, script?: string): void {
  becomeHelper();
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

async function answer(file: string | undefined, read: () => unknown, script?: string): Promise<object> {
  try {
    if (file === undefined) throw invalid('The elevated update needs the path of a hosts file.');
    const request = read() as Request;
    if ('detach' in request) return await startDetached(request.detach, file, script);
    return 'flush' in request ? flushNamed(file, request.flush) : await checkedUpdate(file, request);
  } catch (error) {
    return failureOf(error);
  }
}
