import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { test } from 'vitest';
import { cloudflareProvider } from '../../../src/server/acme/cloudflare.ts';
import { configureHttp } from '../../../src/server/acme/requests.ts';
import { createAuthority } from '../../support/certificates.ts';
import { startPebble } from '../../support/pebble.ts';
import { scratchFile, textOf } from '../../support/scratch.ts';
import { startCloudflare, TOKEN } from './cloudflare.ts';
import { acmeSite } from './site.ts';

const issuedBy = (pebble) => pebble.log().match(/Issued certificate serial/g)?.length;

/** Pebble behind a proxy. Where `busy(path)` gives a Retry-After, the answer is a 503: after Pebble has acted, if `late`. */
async function behindProxy(context, busy, late = false) {
  const pebble = await startPebble(context);
  const authority = await createAuthority('proxy CA');
  const target = {
    host: '127.0.0.1',
    port: new URL(pebble.directoryUrl).port,
    ca: textOf(pebble.caPath),
    agent: false,
  };
  const proxy = https.createServer(await authority.issue('localhost'), (request, response) => {
    const { method, headers, url: path } = request;
    const wait = busy(path);
    const refuse = () => response.writeHead(503, { 'retry-after': wait }).end();
    if (wait && !late) return refuse();
    const pass = (reply) =>
      wait ? refuse(reply.resume()) : reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    request.pipe(https.request({ ...target, method, headers, path }, pass).on('error', () => response.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  context.onTestFinished(() => proxy.close().closeAllConnections());
  const directoryUrl = `https://127.0.0.1:${proxy.address().port}/dir`;
  return { pebble, site: await acmeSite(context, { ...pebble, directoryUrl, caPath: scratchFile(authority.ca) }) };
}

test.concurrent.for([
  ['before', false],
  ['after', true],
])('an order survives a 503 at each step, %s the authority has acted', async ([, late], context) => {
  const seen = new Set();
  // Pebble refuses to hear of a challenge twice.
  const busy = (path) => !(late && path.includes('chalZ')) && !seen.has(path) && seen.add(path) && '0';
  const { pebble, site } = await behindProxy(context, busy, late);
  const server = await site.start();
  context.expect((await server.presented()).issuer).toContain('Pebble');
  context.expect(issuedBy(pebble)).toBe(1);
});

test.concurrent('a restart fetches the certificate that was issued before an outage', async (context) => {
  const { expect } = context;
  let away = true;
  const { pebble, site } = await behindProxy(context, (path) => away && path.includes('certZ') && '3600');
  for (const _ of [1, 2]) expect((await site.launch().done).status).toBe(1);
  away = false;
  const server = await site.start();
  expect((await server.presented()).issuer).toContain('Pebble');
  expect(issuedBy(pebble)).toBe(1);
  expect(readdirSync(site.path('acme'))).toEqual(['account.key', 'issued.json']);
});

test.concurrent('an order that the authority has forgotten is made again', async (context) => {
  let away = true;
  const { pebble, site } = await behindProxy(context, (path) => away && path.includes('certZ') && '3600');
  await site.launch().done;
  away = false;
  writeFileSync(site.path('acme/order.json'), site.text('acme/order.json').replace('my-order/', 'my-order/x'));
  await site.start();
  context.expect(issuedBy(pebble)).toBe(2);
});

test.for([
  [['moved', 'active', 'active'], 1],
  [['moved', 'pending', 'active'], 2],
  [['moved', 'pending', 'moved'], 1],
])("of Cloudflare's zones %j, number %i gets the record", async ([statuses, chosen], context) => {
  const cloudflare = await startCloudflare(context, ['a.example.test', 'a.example.test', 'example.test'], () => {});
  for (const [index, zone] of cloudflare.zones.entries()) zone.status = statuses[index];
  const http = configureHttp((await import('acme-client')).axios.create(), 10_000);
  const record = { domain: 'a.example.test', name: '_acme-challenge.a.example.test', value: 'v' };
  await cloudflareProvider({ token: TOKEN, apiUrl: cloudflare.url }, http).create(record, context.signal);
  context.expect(cloudflare.calls.at(-1)).toBe(`POST /client/v4/zones/${cloudflare.zones[chosen].id}/dns_records`);
});
