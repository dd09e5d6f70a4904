// Who may talk to the server. The token is in the path, since a cookie would go to every port of 127.0.0.1.
import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HostsError } from '../errors.ts';

export const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  'X-Frame-Options': 'DENY',
  'X-Content-Type-Options': 'nosniff',
  // With `no-referrer`, a browser may send its own requests with `Origin: null`.
  'Referrer-Policy': 'same-origin',
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Cache-Control': 'no-store',
};

function refusal(message: string): HostsError {
  return new HostsError('PERMISSION_DENIED', message);
}

/** The part of the address after the token. Throws `PERMISSION_DENIED`. */
export function admit({ headers, socket, url = '' }: IncomingMessage, token: string): string {
  const own = ['127.0.0.1', 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`).host);
  // Any other name is a site that has pointed itself at loopback.
  if (!own.includes(headers.host ?? '')) throw refusal('This server does not answer to that name.');
  if (headers.origin !== undefined && headers.origin !== `http://${headers.host}`) {
    throw refusal('Other pages may not use this server.');
  }
  const prefix = Buffer.from(`/${token}/`);
  const given = Buffer.from(url).subarray(0, prefix.length);
  if (given.length !== prefix.length || !timingSafeEqual(given, prefix)) {
    throw refusal('Open the whole address that "hostwright ui" printed. Each launch has its own.');
  }
  const rest = url.slice(prefix.length);
  // The page itself is reached from the file that opens it.
  if (rest !== '' && !['same-origin', 'none'].includes(String(headers['sec-fetch-site'] ?? 'none'))) {
    throw refusal('Other pages may not use this server.');
  }
  return rest;
}

/** Throws `ERR_TOO_LARGE`, as soon as that is known. */
export async function bodyOf(request: IncomingMessage, maxMiB: number): Promise<Buffer> {
  const limit = maxMiB * 2 ** 20;
  const tooLarge = new HostsError('ERR_TOO_LARGE', `That is larger than ${maxMiB} MiB, the most that the page takes.`);
  if (Number(request.headers['content-length']) > limit) throw tooLarge;
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += (chunk as Buffer).length;
    if (size > limit) throw tooLarge;
    chunks.push(chunk as Buffer);
  }
  return Buffer.concat(chunks);
}
