import { setTimeout as sleep } from 'node:timers/promises';
import { HostsError, messageOf } from '../../errors.ts';
import type { AcmeConfig } from '../config/acme.ts';
import type { TlsConfig } from '../config/tls.ts';
import { makePrivateDirectory } from '../identity/files.ts';
import type { Logger } from '../logger.ts';
import { CertificateManager } from './certificate-manager.ts';
import { preflight } from './preflight.ts';
import { acmeError } from './requests.ts';

const HOUR = 3_600_000;
// Doubling from here makes four tries in the first hour. Let's Encrypt allows five failures.
const FIRST_RETRY = 300_000;
const LONGEST_RETRY = 6 * HOUR;
const LONGEST_LIMIT = 7 * 24 * HOUR;

export interface Acme {
  /** `expiresAt` is in ms. */
  health(): { status: 'valid' | 'renewing' | 'expired'; expiresAt: number | undefined; error: string | undefined };
  close(): Promise<void>;
}

/**
 * Resolves when a usable certificate is in the TLS files. `renewed` is called after each later one.
 * The first order can take minutes. If `stop` fires during it, this throws `ERR_STOPPED`.
 */
export async function startAcme(tls: TlsConfig, log: Logger, renewed: () => void, stop: AbortSignal): Promise<Acme> {
  const config = tls.acme as AcmeConfig;
  preflight(tls, config);
  makePrivateDirectory(config.storagePath);
  const certificates = new CertificateManager(tls, config, log);
  const stopping = new AbortController();
  const signal = AbortSignal.any([stop, stopping.signal]);
  let ordering = false;
  let error: string | undefined;
  let failures = 0;
  let limitedUntil = 0;

  const usable = (): boolean => (certificates.expiresAt ?? 0) > Date.now();
  const order = async (): Promise<void> => {
    ordering = true;
    try {
      await certificates.order({ log, signal, onLimit: (until) => (limitedUntil = until) });
    } finally {
      ordering = false;
    }
  };

  /** Gives the time until the next check. */
  const check = async (): Promise<number> => {
    try {
      if (certificates.dueAt() <= Date.now()) await order();
      if (certificates.publish()) renewed();
      [failures, error] = [0, undefined];
      return Math.min(config.checkInterval, Math.max(1000, certificates.dueAt() - Date.now()));
    } catch (cause) {
      if (signal.aborted) return 0;
      const backoff = Math.min(LONGEST_RETRY, Math.min(FIRST_RETRY, config.checkInterval) * 2 ** failures++);
      const pause = Math.max(backoff, Math.min(LONGEST_LIMIT, limitedUntil - Date.now()));
      error = messageOf(cause);
      log.error('renewal failed, so the old certificate stays', { error, retry_in_s: Math.round(pause / 1000) });
      return pause;
    }
  };

  try {
    certificates.publish();
  } catch (cause) {
    // The first check meets this again, and reports it.
    if (!usable()) throw cause;
  }
  if (!usable()) {
    await order().catch((cause) => {
      if (signal.aborted) throw new HostsError('ERR_STOPPED', 'Stopped while ordering the first certificate.');
      const from = `${config.domains.join(', ')} from ${config.directoryUrl}`;
      throw acmeError(`There is no valid certificate, and ACME could not get one for ${from}. ${messageOf(cause)}`);
    });
    certificates.publish();
  }

  const running = (async (): Promise<void> => {
    while (!signal.aborted) await sleep(await check(), undefined, { signal }).catch(() => {});
  })();
  return {
    health: () => ({
      status: usable() ? (ordering ? 'renewing' : 'valid') : 'expired',
      expiresAt: certificates.expiresAt,
      error,
    }),
    close() {
      stopping.abort();
      return running;
    },
  };
}
