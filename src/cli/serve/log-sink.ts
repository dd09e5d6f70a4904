import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { attempt, hasCode } from '../../errors.ts';

// In characters.
const MAX_WAITING = 512 * 1024;
// In ms. A write wakes a thread, which costs more than a call does, so a busy server writes many lines at once.
const PAUSE = 10;
const write = promisify(fs.write);

/**
 * Standard error for a server: a reader that stalls or leaves costs log lines and nothing else.
 *
 * `process.stderr` would block on a terminal or a file, and queue without limit for a pipe.
 */
export class LogSink {
  private waiting = '';
  private dropped = 0;
  private draining: Promise<void> | undefined;
  private readonly onDropped: (lines: number) => void;

  constructor(onDropped: (lines: number) => void) {
    this.onDropped = onDropped;
    // Opening the stream makes a pipe non-blocking. A thread stuck in a write would keep the process from exiting.
    process.stderr.on('error', () => {});
    // The last lines before a crash matter most.
    process.once('exit', () => this.waiting && attempt(() => fs.writeSync(2, this.waiting)));
  }

  write(line: string): void {
    if (this.waiting.length > MAX_WAITING) this.dropped++;
    else this.waiting += line;
    this.draining ??= this.drain();
  }

  /** Waits for the reader, but not for long. */
  async flush(): Promise<void> {
    await Promise.race([this.draining, sleep(500, undefined, { ref: false })]);
  }

  private async drain(): Promise<void> {
    await new Promise(setImmediate);
    while (this.waiting) {
      const [bytes, dropped] = [Buffer.from(this.waiting), this.dropped];
      this.waiting = '';
      this.dropped = 0;
      if (dropped > 0) this.onDropped(dropped);
      await send(bytes);
      await sleep(PAUSE);
    }
    this.draining = undefined;
  }
}

async function send(bytes: Buffer): Promise<void> {
  for (let done = 0; done < bytes.length; ) {
    try {
      done += (await write(2, bytes, done)).bytesWritten;
    } catch (error) {
      if (!hasCode(error, 'EAGAIN')) return;
      await sleep(10);
    }
  }
}
