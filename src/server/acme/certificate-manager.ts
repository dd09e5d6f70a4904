import { createPrivateKey } from 'node:crypto';
import type { AcmeConfig } from '../config/acme.ts';
import type { TlsConfig } from '../config/tls.ts';
import { loadCredentials } from '../credentials.ts';
import { newKey, pemOf, readKey, readText } from '../identity/files.ts';
import type { Logger } from '../logger.ts';
import { type OrderContext, orderCertificate } from './order.ts';
import { forgetPending, readPending } from './pending.ts';
import { acmeError } from './requests.ts';
import { assertRoom, expiryOf, type Issued, install, keepForeign, readIssued, saveIssued } from './storage.ts';

/** Holds the newest certificate, and keeps storage and the TLS files in step with it. */
export class CertificateManager {
  /** The end of the certificate that the server has. */
  expiresAt: number | undefined;
  private readonly tls: TlsConfig;
  private readonly config: AcmeConfig;
  private readonly log: Logger;
  /** It stays here when it cannot be written, so that the next try needs no new order. */
  private issued: Issued | undefined;
  /** The chain that ACME last put in `cert_path`. */
  private installed: string | undefined;
  /** Whether storage knows `issued` only by its order. */
  private unsaved = false;
  private served: Issued | undefined;

  constructor(tls: TlsConfig, config: AcmeConfig, log: Logger) {
    this.tls = tls;
    this.config = config;
    this.log = log;
    this.issued = readIssued(config, log);
    this.installed = this.issued?.chain;
    this.expiresAt = expiryOf(readText(tls.certPath), readKey(tls.keyPath));
  }

  /** When the next order is due. */
  dueAt(): number {
    const { issued, config } = this;
    const end = this.endOfIssued();
    const listed = (domains: readonly string[]): string => domains.toSorted().join();
    if (!issued || !end || issued.directoryUrl !== config.directoryUrl) return 0;
    if (listed(issued.domains) !== listed(config.domains)) return 0;
    // A certificate that lives for less than `renewal_days` would be due as soon as it came.
    return end - Math.min(config.renewBefore, (end - issued.obtainedAt) / 2);
  }

  async order(context: OrderContext): Promise<void> {
    const { directoryUrl, domains } = this.config;
    assertRoom(this.config);
    const pending = readPending(this.config);
    const key = readKey(this.tls.keyPath) ?? pending?.key ?? newKey();
    const earlier = pending?.key.equals(key) ? pending.url : undefined;
    this.log.info('ordering a certificate', { domains: domains.join(), directory: directoryUrl });
    const chain = await orderCertificate(this.config, key, earlier, context);
    const end = expiryOf(chain, key);
    if (!end || end <= Date.now()) forgetPending(this.config);
    if (!end) throw acmeError('The authority sent something other than a certificate for our key.');
    if (end <= Date.now()) throw acmeError("The new certificate has already expired. Check this machine's clock.");
    this.issued = { directoryUrl, domains, obtainedAt: Date.now(), key: pemOf(key), chain };
    this.unsaved = true;
    this.log.info('certificate obtained', { domains: domains.join(), expires: new Date(end).toISOString() });
  }

  /** Writes whatever is missing, and says whether the server has yet to load it. */
  publish(): boolean {
    const { issued, tls, config } = this;
    const end = this.endOfIssued();
    if (!issued || !end || end <= Date.now()) return false;
    saveIssued(config, issued);
    if (this.unsaved) forgetPending(config);
    this.unsaved = false;
    keepForeign(tls, config, [issued.chain, this.installed], this.log);
    install(tls, issued);
    this.installed = issued.chain;
    if (this.served === issued) return false;
    // The server only logs a reload that fails, and Health would then report a certificate that is not in use.
    loadCredentials(tls);
    this.served = issued;
    this.expiresAt = end;
    return true;
  }

  /** `undefined` also when somebody has put another key in `key_path`. */
  private endOfIssued(): number | undefined {
    const { issued } = this;
    return issued && expiryOf(issued.chain, readKey(this.tls.keyPath) ?? createPrivateKey(issued.key));
  }
}
