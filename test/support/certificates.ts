import 'reflect-metadata';
import { KeyObject, webcrypto } from 'node:crypto';
import * as x509 from '@peculiar/x509';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY = 86_400_000;

async function certify(name, issuer, extensions, life, own = undefined) {
  const { notBefore = new Date(Date.now() - 2 * DAY), notAfter = new Date(Date.now() + 90 * DAY) } = life;
  const keys = own ?? (await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']));
  const names = [name].flat();
  const subject = names.length > 0 ? names.map((each) => ({ CN: [each] })) : [{ O: ['nameless'] }];
  const certificate = await x509.X509CertificateGenerator.create({
    subject,
    issuer: issuer?.subject ?? subject,
    notBefore,
    notAfter,
    publicKey: keys.publicKey,
    signingKey: issuer?.privateKey ?? keys.privateKey,
    signingAlgorithm: ALGORITHM,
    extensions,
  });
  // SEC1, as existing clients have their keys.
  const key = KeyObject.from(keys.privateKey).export({ type: 'sec1', format: 'pem' });
  return { subject, keys, privateKey: keys.privateKey, cert: `${certificate.toString('pem')}\n`, key };
}

/**
 * A new CA, under `parent` if that is given. `issue(name)` gives `{ cert, key }` in PEM, good for a client and for a server on loopback.
 * A list gives the certificate several common names, or none.
 */
export async function createAuthority(name = 'test CA', { parent, notAfter } = {}) {
  const constraints = [new x509.BasicConstraintsExtension(true, undefined, true)];
  const authority = await certify(name, parent?.signer, constraints, { notAfter });
  const loopback = [
    { type: 'dns', value: 'localhost' },
    { type: 'ip', value: '127.0.0.1' },
  ];
  return {
    ca: authority.cert,
    key: authority.key,
    signer: authority,
    renewed: async ({ by = parent, notAfter } = {}) =>
      (await certify(name, by?.signer, constraints, { notAfter }, authority.keys)).cert,
    /** A PEM revocation list of these PEM certificates. */
    async revoking(...certificates) {
      const list = await x509.X509CrlGenerator.create({
        issuer: authority.subject,
        thisUpdate: new Date(Date.now() - DAY),
        nextUpdate: new Date(Date.now() + DAY),
        entries: certificates.map((pem) => ({
          serialNumber: new x509.X509Certificate(pem).serialNumber,
          reason: x509.X509CrlReason.keyCompromise,
        })),
        signingKey: authority.privateKey,
        signingAlgorithm: ALGORITHM,
      });
      return `${x509.PemConverter.encode(list.rawData, 'X509 CRL')}\n`;
    },
    async issue(commonName, { usages, ...life } = {}) {
      const { cert, key } = await certify(
        commonName,
        authority,
        [
          new x509.SubjectAlternativeNameExtension(loopback),
          ...(usages ? [new x509.ExtendedKeyUsageExtension(usages)] : []),
        ],
        life,
      );
      return { cert, key };
    },
  };
}
