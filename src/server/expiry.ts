// When the certificates in use run out, and what to say about that.
import type { X509Certificate } from 'node:crypto';
import { endOf } from '../api/authorities.ts';
import type { TlsConfig } from './config/tls.ts';
import type { Logger } from './logger.ts';

const DAY = 86_400_000;
const NOTICE = 30 * DAY;
const ROLES = {
  server: "The server's certificate",
  chain: "The issuer of the server's certificate",
  authority: "The clients' authority",
};

export interface Expiry {
  role: keyof typeof ROLES;
  subject: string;
  file: string;
  validFrom: string;
  validTo: string;
  /** Both in ms. */
  warnAt: number;
  end: number;
  /** It stands above an intermediate. It cannot take that one's place, and a peer may do without it. */
  spare?: boolean;
}

/** One for each subject, since a renewed certificate may stand beside the old one. */
export function expiriesOf(role: Expiry['role'], certificates: X509Certificate[], tls: TlsConfig): Expiry[] {
  const latest = new Map<string, Expiry>();
  for (const certificate of certificates.toSorted((one, other) => endOf(one) - endOf(other))) {
    const { validFrom, validTo } = certificate;
    // Node gives `undefined` for an empty subject, which ACME's certificates may have.
    const subject = (certificate.subject ?? '').replaceAll('\n', ', ');
    const end = endOf(certificate);
    // Under ACME it is no news until renewal is well overdue.
    const acme = role === 'authority' ? undefined : tls.acme;
    const notice = acme ? Math.min(acme.renewBefore / 2, (end - Date.parse(validFrom)) / 4) : NOTICE;
    const file = role === 'authority' ? tls.caPath : tls.certPath;
    latest.set(subject, { role, subject, file, validFrom, validTo, end, warnAt: end - notice });
  }
  return [...latest.values()];
}

/** The expiry that shuts every new connection out, if there is one. Of several authorities, one is enough. */
export function lapseIn(expiries: readonly Expiry[]): Expiry | undefined {
  const isOver = ({ end }: Expiry): boolean => end < Date.now();
  const needed = expiries.filter(({ spare }) => !spare);
  return needed.findLast((one) => isOver(one) && needed.every((other) => other.role !== one.role || isOver(other)));
}

/** For callers, who are told no paths. */
export function describeLapse({ role, validTo }: Expiry): string {
  return `${ROLES[role]} expired on ${validTo}.`;
}

export function warningsFor(expiries: readonly Expiry[]): string[] {
  const named = ({ role, subject, file }: Expiry): string => `${ROLES[role]} (${subject}) in ${file}`;
  return [
    ...earlyIn(expiries).map((one) => `${named(one)} is not valid before ${one.validFrom}. Is this clock right?`),
    ...dueIn(expiries).map((one) => {
      const verb = one.end < Date.now() ? 'expired' : 'expires';
      return `${named(one)} ${verb} on ${one.validTo}. Renew it, and send the server SIGHUP.`;
    }),
  ];
}

/** Logs what is due: now, daily, and as each one ends. `lapsed` follows an end. Returns how to stop. */
export function watchExpiries(expiries: readonly Expiry[], log: Logger, lapsed: () => void): () => void {
  let timer: NodeJS.Timeout;
  const look = (): void => {
    const now = Date.now();
    for (const { role, subject, file, validFrom } of earlyIn(expiries))
      log.warn('certificate is not valid yet', { role, subject, file, starts: new Date(validFrom).toISOString() });
    for (const { role, subject, file, end } of dueIn(expiries)) {
      const fields = { role, subject, file, expires: new Date(end).toISOString() };
      if (end < now) log.error('certificate has expired', fields);
      else log.warn('certificate expires soon', { ...fields, days_left: Math.floor((end - now) / DAY) });
    }
    const waits = expiries.filter(({ end }) => end >= now).map(({ end }) => end - now + 1000);
    timer = setTimeout(
      () => {
        if (expiries.some(({ end }) => end >= now && end < Date.now())) lapsed();
        look();
      },
      Math.min(DAY, ...waits),
    ).unref();
  };
  look();
  return () => clearTimeout(timer);
}

/** These only earn a warning, since a machine without a hardware clock starts in the past. */
function earlyIn(expiries: readonly Expiry[]): Expiry[] {
  return expiries.filter(({ validFrom }) => Date.parse(validFrom) > Date.now());
}

function dueIn(expiries: readonly Expiry[]): Expiry[] {
  return expiries.filter(({ warnAt }) => warnAt <= Date.now());
}
