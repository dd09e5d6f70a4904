import type { Interceptor } from '@connectrpc/connect';
import { HostsError, quote } from '../../errors.ts';
import type { AccessConfig } from '../config/config.ts';
import { type Identity, identityIn } from './caller.ts';

// A method that is not known to read counts as one that writes.
const READS = /^(Get|List|Search|Export|Watch|(Liveness|Readiness|Health|Check|ServerReflectionInfo)$)/;

export function accessRules(access: AccessConfig): Interceptor {
  return (next) => async (request) => {
    const identity = identityIn(request.contextValues);
    assertAllowed(access, identity, request.method.name);
    const response = await next(request);
    const endless = response.stream && request.method.name.startsWith('Watch');
    return endless ? { ...response, message: whileValid(response.message, identity.expiresAt) } : response;
  };
}

function assertAllowed({ writers, deny }: AccessConfig, identity: Identity, method: string): void {
  const { names, subject, expiresAt } = identity;
  assertValid(expiresAt);
  if (names.some((name) => deny.includes(name)))
    throw new HostsError('ERR_DENIED', `${quote(subject)} is denied access.`);
  const mayWrite = !writers || (names.length > 0 && names.every((name) => writers.includes(name)));
  if (!mayWrite && !READS.test(method)) {
    throw new HostsError(
      'ERR_DENIED',
      `${quote(subject)} may only read. The server's [access] writers lists who may change things.`,
    );
  }
}

/** TLS checks the date only when a connection starts. A certificate is good through its last second. */
function assertValid(expiresAt: number): void {
  if (!(Date.now() <= expiresAt + 1000)) throw new HostsError('ERR_EXPIRED', 'The client certificate has expired.');
}

async function* whileValid<T>(messages: AsyncIterable<T>, expiresAt: number): AsyncGenerator<T> {
  for await (const message of messages) {
    assertValid(expiresAt);
    yield message;
  }
}
