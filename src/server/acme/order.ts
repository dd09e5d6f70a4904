import type { KeyObject } from 'node:crypto';
import type * as Library from 'acme-client';
import { HostsError, hasCode, quote } from '../../errors.ts';
import { loadPeer } from '../../peer.ts';
import type { AcmeConfig } from '../config/acme.ts';
import { pemOf } from '../identity/files.ts';
import type { Logger } from '../logger.ts';
import { cloudflareProvider } from './cloudflare.ts';
import { commandProvider } from './command.ts';
import { dnsSolver } from './dns-solver.ts';
import { httpSolver } from './http-solver.ts';
import { forgetPending, savePending } from './pending.ts';
import { readAuthorities } from './preflight.ts';
import { acmeError, configureHttp, retryAfter } from './requests.ts';
import { poll, withGrace } from './signals.ts';
import type { Proof, Solver } from './solver.ts';
import { accountKey } from './storage.ts';

const PATIENCE = 180_000;
const WITHDRAW_GRACE = 5000;

type Challenge = Library.Authorization['challenges'][number];

export interface OrderContext {
  log: Logger;
  signal: AbortSignal;
  /** Told of a time before which the authority wants no new order. */
  onLimit(until: number): void;
}

/** Takes one order from start to end, and gives the chain in PEM. `earlier` is the URL of one that may have issued it. */
export async function orderCertificate(
  config: AcmeConfig,
  key: KeyObject,
  earlier: string | undefined,
  context: OrderContext,
): Promise<string> {
  const { signal } = context;
  const library = loadPeer<typeof Library>('ACME', 'acme-client');
  const client = connect(library, config, context);
  let status = 0;
  library.axios.interceptors.response.use((reply) => {
    status = reply.status;
    return reply;
  });
  const [, request] = await library.crypto.createCsr({ altNames: [...config.domains] }, pemOf(key));
  await client.createAccount({
    termsOfServiceAgreed: true,
    ...(config.email && { contact: [`mailto:${config.email}`] }),
  });
  if (earlier) {
    try {
      const old = await client.getOrder({ url: earlier } as Library.Order);
      if (old.status === 'valid' || old.status === 'processing')
        return await client.getCertificate(await settled(client, old, 'processing', signal));
    } catch (error) {
      // An order that is stuck gets one more wait. Otherwise only the authority's word shows that it is of no more use.
      if (hasCode(error, 'ERR_ACME_STUCK')) forgetPending(config);
      if (status < 400 || status >= 500 || status === 429) throw error;
    }
    forgetPending(config);
  }
  const order = await client.createOrder({ identifiers: config.domains.map((value) => ({ type: 'dns', value })) });

  const open = (await client.getAuthorizations(order)).filter(({ status }) => status !== 'valid');
  if (open.length > 0) {
    const solver = solverFor(library, config, context.log);
    const asked = open.map((authorization) => challengeIn(authorization, config));
    const proofs = asked.map(
      async ({ domain, challenge }): Promise<Proof> => ({
        domain,
        token: challenge.token,
        value: await client.getChallengeKeyAuthorization(challenge),
      }),
    );
    try {
      await solver.present(await Promise.all(proofs), signal);
      for (const { challenge } of asked) if (challenge.status === 'pending') await client.completeChallenge(challenge);
      await settled(client, order, 'pending', signal);
    } finally {
      await withGrace(signal, WITHDRAW_GRACE, (late) => solver.withdraw(late));
    }
  }
  savePending(config, { url: order.url, key });
  await client.finalizeOrder(order, request).catch(async (error: unknown) => {
    // The authority may have acted on a request whose answer was lost.
    const now = await client.getOrder(order).catch(() => undefined);
    if (now?.status !== 'processing' && now?.status !== 'valid') throw error;
  });
  return client.getCertificate(await settled(client, order, 'processing', signal));
}

function connect(library: typeof Library, config: AcmeConfig, { signal, onLimit }: OrderContext): Library.Client {
  const ca = config.directoryCaPath && readAuthorities(config.directoryCaPath);
  // The library sends everything through this one instance. A process has one order at a time.
  configureHttp(library.axios, config.requestTimeout, { ca, signal }).interceptors.response.use((reply) => {
    const wait = retryAfter(reply);
    if (reply.status >= 429 && wait !== undefined) onLimit(Date.now() + wait);
    return reply;
  });
  return new library.Client({ directoryUrl: config.directoryUrl, accountKey: pemOf(accountKey(config)) });
}

function solverFor(library: typeof Library, { challenge, requestTimeout }: AcmeConfig, log: Logger): Solver {
  if (challenge.type === 'http-01') return httpSolver(challenge.listen);
  const { provider } = challenge;
  if (provider.name === 'command') return dnsSolver(challenge, commandProvider(provider), log);
  const http = configureHttp(library.axios.create(), requestTimeout);
  return dnsSolver(challenge, cloudflareProvider(provider, http), log);
}

function challengeIn(
  { identifier: { value: domain }, challenges }: Library.Authorization,
  { domains, challenge: { type } }: AcmeConfig,
): { domain: string; challenge: Challenge } {
  // The name goes on to a shell's variables and to the DNS provider.
  if (!domains.includes(domain) && !domains.includes(`*.${domain}`))
    throw acmeError(`The authority asks for proof of ${quote(domain)}, which is not in domains.`);
  const challenge = challenges.find((offered) => offered.type === type);
  if (!challenge) throw acmeError(`The authority offers no ${type} challenge for ${domain}.`);
  return { domain, challenge };
}

/** Waits for the order to leave `status`. The library's own wait cannot be cancelled. */
async function settled(
  client: Library.Client,
  order: Library.Order,
  status: Library.Order['status'],
  signal: AbortSignal,
): Promise<Library.Order> {
  const ask = async (): Promise<Library.Order | undefined> => {
    const now = await client.getOrder(order);
    return now.status === status ? undefined : now;
  };
  const result = await poll(ask, PATIENCE, signal);
  if (!result) throw new HostsError('ERR_ACME_STUCK', `The order was still ${status} after ${PATIENCE / 1000} s.`);
  if (result.status !== 'invalid') return result;
  const detailOf = (problem: object | undefined): string | undefined => (problem as { detail?: string })?.detail;
  const reasons = (await client.getAuthorizations(order)).flatMap(({ identifier, challenges }) =>
    challenges.filter(({ error }) => error).map(({ error }) => `${identifier.value}: ${detailOf(error)}`),
  );
  throw acmeError(
    `The authority refused the order: ${reasons.join('; ') || detailOf(result.error) || 'no reason given'}`,
  );
}
