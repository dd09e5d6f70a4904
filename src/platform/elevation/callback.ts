// A socket or pipe that a helper connects to, when it cannot inherit our standard streams.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { readUntil } from './frames.ts';

// macOS allows the path of a socket 104 bytes.
const LONGEST_DIRECTORY = 70;

export interface Callback {
  address: string;
  /** The first connection that sends the token. */
  caller: Promise<net.Socket>;
  /** Stops listening, and closes every other connection. */
  close(): void;
}

/**
 * A socket lies in a directory that only we and root can enter. A pipe is made as the first of its name, and
 * Windows lets only its maker and administrators write to it or add an instance.
 */
export async function awaitCallback(kind: 'socket' | 'pipe', token: string): Promise<Callback> {
  const parent = Buffer.byteLength(os.tmpdir()) > LONGEST_DIRECTORY ? '/tmp' : path.resolve(os.tmpdir());
  const directory = kind === 'socket' ? fs.mkdtempSync(path.join(parent, 'hostwright-')) : undefined;
  const address = directory
    ? path.join(directory, 'socket')
    : `\\\\.\\pipe\\hostwright-${randomBytes(16).toString('hex')}`;
  const strangers = new Set<net.Socket>();
  const server = net.createServer();
  const caller = new Promise<net.Socket>((resolve) => {
    server.on('connection', async (socket) => {
      strangers.add(socket.on('error', () => {}));
      await readUntil(socket, token);
      strangers.delete(socket);
      resolve(socket);
    });
  });
  const close = (): void => {
    server.close();
    for (const socket of strangers) socket.destroy();
    if (directory) fs.rmSync(directory, { recursive: true, force: true });
  };
  try {
    // In a worker of a cluster, the primary would otherwise listen for us.
    await once(server.listen({ path: address, exclusive: true }), 'listening');
  } catch (error) {
    close();
    throw error;
  }
  server.on('error', () => {});
  return { address, caller, close };
}
