import { Agent } from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as Library from 'acme-client';
import { codeOf, HostsError, messageOf } from '../../errors.ts';
import { isLoopback } from '../config/acme.ts';
import { within } from './signals.ts';

const MAX_REPLY = 1024 * 1024;
const RETRIES = 4;
const LONGEST_WAIT = 60_000;

export type Http = typeof Library.axios;

type Reply = Parameters<NonNullable<Parameters<Http['interceptors']['response']['use']>[0]>>[0];

/** What a request carries from one try to the next. */
interface Attempt {
  stop?: AbortSignal;
  retries?: number;
}

/** In ms from now. */
export function retryAfter({ headers }: Reply): number | undefined {
  const text = String(headers['retry-after']);
  const wait = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Number.isNaN(wait) ? undefined : wait;
}

export function acmeError(message: string): HostsError {
  return new HostsError('ERR_ACME', message);
}

/**
 * Makes `http` limit every request, repeat one that a busy server puts off for a moment, resolve on any status, and
 * fail with errors that hold nothing of the request.
 *
 * This drops acme-client's own retries, whose waits have no bound, cannot be cancelled and lose the network's error.
 */
export function configureHttp(
  http: Http,
  timeout: number,
  { ca, signal }: { ca?: string; signal?: AbortSignal } = {},
): Http {
  const httpsAgent = new Agent({ ca });
  http.interceptors.request.clear();
  http.interceptors.response.clear();
  http.interceptors.request.use((request) => {
    const stop = signal ?? (request as Attempt).stop ?? (request.signal as AbortSignal);
    return Object.assign(request, isLoopback(new URL(request.url ?? '')) && { proxy: false }, {
      httpsAgent,
      stop,
      signal: within(stop, timeout),
      validateStatus: null,
      maxContentLength: MAX_REPLY,
      // The package that follows redirects prints all headers under DEBUG.
      maxRedirects: 0,
    });
  });
  const again = async (reply: Reply): Promise<Reply> => {
    const { stop, retries = 0 } = reply.config as Attempt;
    const wait = retryAfter(reply) ?? (reply.status === 503 ? 500 * 2 ** retries : undefined);
    const isBusy = reply.status === 429 || reply.status >= 500;
    if (!isBusy || wait === undefined || wait > LONGEST_WAIT || retries >= RETRIES) return reply;
    await sleep(Math.max(0, wait), undefined, { signal: stop });
    // If the authority has used up the nonce, it says so, and acme-client signs the request anew.
    return http.request({ ...reply.config, retries: retries + 1 } as Reply['config']);
  };
  http.interceptors.response.use(again, (error: { config?: { url?: string } }) => {
    const host = error.config?.url ? new URL(error.config.url).host : 'the server';
    if (codeOf(error) === 'ERR_CANCELED') throw acmeError(`${host} did not answer within ${timeout / 1000} s.`);
    throw acmeError(`The request to ${host} failed: ${messageOf(error) || codeOf(error)}.`);
  });
  return http;
}
