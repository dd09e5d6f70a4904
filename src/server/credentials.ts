import { constants, createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContextOptions, type TLSSocket } from 'node:tls';
import { asAnchors, endOf, isSignedBy } from '../api/authorities.ts';
import { readSmallFile } from '../api/small-file.ts';
import { explain } from '../disk/explain.ts';
import { HostsError, messageOf } from '../errors.ts';
import { admission, delegatingIn } from './admission.ts';
import type { TlsConfig } from './config/tls.ts';
import { type Expiry, expiriesOf, lapseIn } from './expiry.ts';

/** The extended key usages serverAuth and anyExtendedKeyUsage. */
const FOR_SERVERS = ['1.3.6.1.5.5.7.3.1', '2.5.29.37.0'];

export interface Credentials {
  /** As of now: an authority that has expired since the files were read vouches for nobody. */
  options(): SecureContextOptions;
  /** For a client that TLS has verified. */
  admits(socket: TLSSocket): boolean;
  expiries: Expiry[];
}

/** Reads the TLS files, and throws `ERR_TLS` unless they work together. */
export function loadCredentials(tls: TlsConfig): Credentials {
  const { certPath, keyPath } = tls;
  const [cert, [certificate, ...chain]] = parsed(certPath, 'a PEM certificate', certificatesIn);
  const [key, privateKey] = parsed(keyPath, 'an unencrypted PEM private key', createPrivateKey);
  const [ca, authorities] = loadAuthorities(tls);
  if (endOf(certificate) < Date.now())
    throw new HostsError('ERR_TLS', `The certificate ${certPath} expired on ${certificate.validTo}. Renew it.`);
  if (!certificate.checkPrivateKey(privateKey))
    throw new HostsError('ERR_TLS', `The key ${keyPath} does not belong to ${certPath}.`);
  if (certificate.keyUsage && !certificate.keyUsage.some((purpose) => FOR_SERVERS.includes(purpose)))
    throw new HostsError('ERR_TLS', `The certificate ${certPath} is not for servers, so clients would refuse it.`);
  const admits = admission(authorities);
  // A resumed session has lost the client's chain, which `admits` needs.
  const fixed = { cert, key, ...(admits && { secureOptions: constants.SSL_OP_NO_TICKET }) };
  const options = (): SecureContextOptions => ({ ...fixed, ca: asAnchors(ca, 'client'), minVersion: 'TLSv1.2' });
  parsed(certPath, 'usable for TLS', () => createSecureContext(options()));
  const issuers = chain.filter((issuer) => isSignedBy(certificate, issuer));
  const above = chain.filter(({ subject }) => !issuers.some((issuer) => issuer.subject === subject));
  const inUse = expiriesOf('authority', delegatingIn(authorities), tls).map(({ subject }) => subject);
  return {
    options,
    admits: admits ?? (() => true),
    expiries: [
      ...expiriesOf('server', [certificate], tls),
      ...expiriesOf('chain', issuers, tls),
      ...expiriesOf('chain', above, tls).map((one) => ({ ...one, spare: true })),
      ...expiriesOf('authority', authorities, tls).map((one) => ({ ...one, spare: !inUse.includes(one.subject) })),
    ],
  };
}

/** Throws `ERR_TLS` if none of them can admit a client. */
export function loadAuthorities(tls: TlsConfig): [pem: string, authorities: X509Certificate[]] {
  const [pem, authorities] = parsed(tls.caPath, 'a PEM certificate', certificatesIn);
  // OpenSSL also takes a certificate that signed itself, or that is marked as trusted.
  if (!authorities.some(({ ca, issuer, subject }) => ca || issuer === subject) && !pem.includes('TRUSTED CERTIFICATE'))
    throw new HostsError('ERR_TLS', `${tls.caPath} holds no authority. Give the certificate of the clients' issuer.`);
  const lapse = lapseIn(expiriesOf('authority', authorities, tls));
  if (lapse) throw new HostsError('ERR_TLS', `The authority ${tls.caPath} expired on ${lapse.validTo}. Renew it.`);
  return [pem, authorities];
}

/** Node would take an empty or half-written list, and then shut clients out. */
function certificatesIn(pem: string): [X509Certificate, ...X509Certificate[]] {
  const [first = pem, ...rest] = pem.match(/-----BEGIN [A-Z\d ]*CERTIFICATE-[\s\S]*?(?=-----BEGIN |$)/g) ?? [];
  return [new X509Certificate(first), ...rest.map((one) => new X509Certificate(one))];
}

function parsed<T>(file: string, expected: string, parse: (pem: string) => T): [pem: string, value: T] {
  let pem: string;
  try {
    pem = readSmallFile(file).toString();
  } catch (error) {
    throw explain(error, 'read', file);
  }
  try {
    return [pem, parse(pem)];
  } catch (cause) {
    throw new HostsError('ERR_TLS', `${file} is not ${expected} (${messageOf(cause)}).`, { cause });
  }
}
