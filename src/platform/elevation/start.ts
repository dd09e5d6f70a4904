// Starts the elevated helper through sudo or one of its counterparts, and waits until it is ready.
import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { attempt, HostsError, messageOf } from '../../errors.ts';
import { awaitCallback, type Callback } from './callback.ts';
import type { DetachRequest } from './detach.ts';
import { READY, readUntil } from './frames.ts';
import { Helper } from './helper.ts';
import { type Loader, loaderFor } from './loader.ts';
import { Declined, STARTED, type Way } from './way.ts';

// Windows takes its own prompt away after two minutes.
const PROMPT_SECONDS = 120;
const START_SECONDS = 30;

/** The helper's code. A rule in sudoers can name only a `script`. */
export interface Program {
  script: string | undefined;
  source(): Promise<string>;
}

/** Tries each way in turn. Rejects with `ERR_SUDO` and the reason of the last. */
export async function startHelper(ways: Way[], program: Program, file: string): Promise<Helper> {
  let failure: HostsError | undefined;
  for (const way of ways) {
    try {
      return await startThrough(way, program, file);
    } catch (error) {
      const message = `Cannot write ${file} through ${way.title} (${messageOf(error).replace(/\.$/, '')}).`;
      const cause = way.asks === 'never' ? error : new Declined(messageOf(error));
      failure = new HostsError('ERR_SUDO', way.advice ? `${message} ${way.advice}` : message, { cause });
    }
  }
  throw failure;
}

async function startThrough(way: Way, { script, source }: Program, file: string): Promise<Helper> {
  if (way.channel === 'stdio' && script) return launch(way, [process.execPath, script, file]);
  const loader = loaderFor(await source(), file);
  if (way.channel === 'stdio') return launch(way, loader.words(), loader);
  const callback = await awaitCallback(way.channel, loader.token);
  return launch(way, loader.words(callback.address), loader, callback).finally(callback.close);
}

async function launch(way: Way, command: string[], loader?: Loader, callback?: Callback): Promise<Helper> {
  const { words, env, cwd } = way.launch(command);
  const [program = '', ...args] = words;
  // In a group of its own, a dialog can be closed with the program that opened it. PowerShell needs its console.
  const detached = way.asks !== 'terminal' && way.name !== 'uac';
  const child = spawn(program, args, { env, cwd, detached, windowsHide: true });
  const watch = watchForFailure(way, child);
  child.stdin.on('error', () => {});
  // PowerShell waits for the end of its input.
  if (callback) child.stdin.end();

  let socket: Socket | undefined;
  const greet = async (): Promise<Helper> => {
    socket = await callback?.caller;
    const [requests, answers] = [socket ?? (child.stdin as Socket), socket ?? (child.stdout as Socket)];
    if (loader && !socket) await readUntil(answers, loader.token);
    if (loader) requests.write(loader.payload);
    await readUntil(answers, READY);
    return new Helper(child, requests, answers);
  };
  try {
    const helper = await Promise.race([greet(), watch.failure]);
    return way.asks === 'terminal' ? await detach(helper, child, loader).catch(() => helper) : helper;
  } catch (error) {
    const { pid, exitCode, signalCode } = child;
    if (pid && exitCode === null && signalCode === null) attempt(() => process.kill(detached ? -pid : pid));
    for (const stream of [socket, child.stdin, child.stdout, child.stderr]) stream?.destroy();
    child.unref();
    throw error;
  } finally {
    watch.stop();
  }
}

/** Has the helper hand over to a copy with no terminal, so that sudo ends. If no copy calls, the helper itself serves. */
async function detach(helper: Helper, child: ChildProcess, loader?: Loader): Promise<Helper> {
  // The script must not send words of its caller's choice as root, so it has no token. The socket is private anyway.
  const callback = await awaitCallback('socket', loader?.token ?? READY);
  const greet = async (): Promise<Socket> => {
    const socket = await callback.caller;
    if (loader) socket.write(loader.payload);
    if (loader) await readUntil(socket, READY);
    return socket;
  };
  const ended = helper.ask({ detach: callback.address } satisfies DetachRequest).then(() => undefined);
  const socket = await Promise.race([greet(), ended]).finally(callback.close);
  if (!socket) return helper;
  await helper.close();
  return new Helper(child, socket, socket);
}

function watchForFailure(way: Way, child: ChildProcess): { failure: Promise<never>; stop(): void } {
  let timer: NodeJS.Timeout | undefined;
  let stopped = false;
  const failure = new Promise<never>((_, reject) => {
    const fail = (why: string): void => reject(new Error(why));
    const allow = (seconds: number, why: string): void => {
      clearTimeout(timer);
      if (!stopped) timer = setTimeout(fail, 1000 * seconds, `${why} within ${seconds} s`);
    };
    if (way.asks !== 'terminal') allow(promptSeconds(), 'nobody answered');
    if (way.channel !== 'stdio' && child.stdout) {
      void readUntil(child.stdout, STARTED).then(() => {
        child.off('close', ended);
        allow(START_SECONDS, 'it was allowed, but the helper did not start');
      });
    }
    let complaint = '';
    // In constrained language mode, PowerShell can print a plain line only to its standard output.
    for (const stream of way.name === 'uac' ? [child.stdout, child.stderr] : [child.stderr]) {
      stream?.on('data', (chunk: Buffer) => {
        complaint = (complaint + chunk).slice(-4096);
      });
    }
    const ended = (status: number | null, signal: string | null): void => {
      // sudo and pkexec add a line about "this incident" after their reason.
      const said = complaint.split(/\r?\n/).findLast((line) => line.trim() && !line.startsWith('This incident'));
      const silent = signal ? `it was ended by ${signal}` : `it ended with status ${status} and started nothing`;
      fail(way.reason?.(status, complaint) ?? (said || silent));
    };
    child.on('close', ended).on('error', (error) => fail(`it did not start: ${error.message}`));
  });
  const stop = (): void => {
    stopped = true;
    clearTimeout(timer);
  };
  return { failure, stop };
}

function promptSeconds(): number {
  const given = Number(process.env.HOSTWRIGHT_PROMPT_TIMEOUT);
  return given > 0 ? Math.min(given, 86_400) : PROMPT_SECONDS;
}
