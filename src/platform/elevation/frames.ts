// What a program and its elevated helper say to each other.
import type { Readable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';

/** The helper's first output. sudo may print PAM's messages on the same stream before it. */
export const READY = '\0hostwright-ready\0';

export function toFrame(message: unknown): Buffer {
  const body = serialize(message);
  const length = Buffer.alloc(4);
  length.writeUInt32BE(body.length);
  return Buffer.concat([length, body]);
}

/** Gives a function that takes a stream's chunks, and passes each whole message on. It throws on a damaged one. */
export function frameReader(receive: (message: unknown) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let size = 0;
  let needed = 4;
  return (chunk) => {
    chunks.push(chunk);
    size += chunk.length;
    while (size >= needed) {
      const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
      const end = 4 + bytes.readUInt32BE();
      const whole = size >= end;
      chunks = [whole ? bytes.subarray(end) : bytes];
      needed = whole ? 4 : end;
      if (!whole) return;
      size -= end;
      receive(deserialize(bytes.subarray(4, end)));
    }
  };
}

/** Reads up to a mark, after which the other side waits for us. Stays pending if the mark never comes. */
export function readUntil(stream: Readable, mark: string): Promise<void> {
  return new Promise((resolve) => {
    let tail = '';
    const look = (chunk: Buffer): void => {
      tail = tail.slice(-mark.length) + chunk.toString('latin1');
      if (!tail.includes(mark)) return;
      stream.off('data', look);
      resolve();
    };
    stream.on('data', look);
  });
}
