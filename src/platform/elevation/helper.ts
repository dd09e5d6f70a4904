import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { frameReader, toFrame } from './frames.ts';

const EXIT_WAIT = 2000;

/** Our end of a running helper. It keeps this process alive only while an answer is due. */
export class Helper {
  readonly #child: ChildProcess;
  readonly #requests: Socket;
  readonly #answers: Socket;
  readonly #waiting: ((answer: unknown) => void)[] = [];
  readonly #ended: Promise<unknown>;
  #alive = true;

  constructor(child: ChildProcess, requests: Socket, answers: Socket) {
    this.#child = child;
    this.#requests = requests;
    this.#answers = answers;
    const read = frameReader((answer) => {
      this.#waiting.shift()?.(answer);
      if (this.#waiting.length === 0) this.#keepProcess(false);
    });
    answers.on('data', (chunk: Buffer) => {
      try {
        read(chunk);
      } catch {
        answers.destroy();
      }
    });
    this.#ended = new Promise((resolve) => answers.on('close', resolve)).then(() => {
      this.#alive = false;
      requests.destroy();
      this.#keepProcess(false);
      for (const settle of this.#waiting.splice(0)) settle(undefined);
    });
    this.#keepProcess(false);
  }

  get alive(): boolean {
    return this.#alive;
  }

  /** Answers come in the order of the requests. `undefined` means that the helper ended first. */
  ask(request: unknown): Promise<unknown> {
    return new Promise((resolve) => {
      if (!this.#alive) return resolve(undefined);
      this.#requests.write(toFrame(request));
      this.#waiting.push(resolve);
      this.#keepProcess(true);
    });
  }

  /** Waits a little for its end, so that sudo has left the terminal before the shell takes it back. */
  async close(): Promise<void> {
    this.#alive = false;
    this.#requests.end();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([this.#ended, new Promise((resolve) => (timer = setTimeout(resolve, EXIT_WAIT)))]);
    clearTimeout(timer);
  }

  #keepProcess(keep: boolean): void {
    const child = this.#child;
    for (const handle of [child, this.#requests, this.#answers, child.stdout as Socket, child.stderr as Socket]) {
      // Bun's pipes have neither method. They follow the child.
      if (keep) handle.ref?.();
      else handle.unref?.();
    }
  }
}
