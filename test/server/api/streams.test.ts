// Under gRPC, all entries but the first bypass Connect in pieces of 256, so each size here is at an edge.
import { once } from 'node:events';
import { createClient } from '@connectrpc/connect';
import {
  compressionGzip,
  createConnectTransport,
  createGrpcTransport,
  Http2SessionManager,
} from '@connectrpc/connect-node';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { HostsService } from '../../../src/api/gen/router_hosts/v1/hosts_pb.ts';
import { needs } from '../../support/needs.ts';
import { textOf } from '../../support/scratch.ts';
import { collect, serve, streamOf } from '../../support/server.ts';
import { bareCall, bareSession, framed, THOROUGH, tlsOptions } from '../running/running.ts';
import { callsOn, manyHosts, namesOf } from './calls.ts';
import { grpcClient } from './grpc.ts';

const MANY = THOROUGH ? 5000 : 2000;
const api = {};
beforeAll(async () => void Object.assign(api, callsOn(await serve())));
afterAll(() => api.stop?.('SIGKILL'));

function viaGrpcJs(context) {
  const client = grpcClient(context, api, undefined, { 'grpc.default_compression_algorithm': 2 });
  return {
    list: () => collect(client.listHosts({})),
    watch: async () => (await collect(client.watchHosts().end({}))).map(({ entry, complete }) => entry ?? complete),
  };
}

function viaConnect(context, createTransport, options, onHeader) {
  const baseUrl = `https://${api.address}`;
  const sessionManager = new Http2SessionManager(baseUrl, {}, tlsOptions(api));
  context.onTestFinished(() => sessionManager.abort());
  const client = createClient(HostsService, createTransport({ baseUrl, sessionManager, httpVersion: '2', ...options }));
  return {
    list: () => collect(client.listHosts({}, { onHeader })),
    watch: async () =>
      (await collect(client.watchHosts(streamOf({}), { onHeader }))).map(({ payload }) => payload.value),
  };
}

test('lists and watches of any length arrive whole and in order', async (context) => {
  const encodings = new Set();
  const clients = {
    'grpc-js': viaGrpcJs(context),
    gzip: viaConnect(context, createGrpcTransport, { acceptCompression: [compressionGzip] }, (header) =>
      encodings.add(header.get('grpc-encoding')),
    ),
    JSON: viaConnect(context, createConnectTransport, { useBinaryFormat: false }),
  };
  // Large enough to be compressed, so that one stream holds both kinds of message.
  const aliases = Array.from({ length: 6 }, (_, at) => [...'abc'].map((letter) => letter.repeat(60) + at).join('.'));
  for (const count of [0, 1, 2, 257, 258, MANY]) {
    if (count === 1) await api.add('h0.test', { ipAddress: '10.1.0.0', aliases });
    if (count > 1) await api.import(manyHosts(count));
    const names = Array.from({ length: count }, (_, at) => `h${at}.test`);
    for (const [name, { list, watch }] of Object.entries(clients)) {
      const [listed, watched] = [await list(), await watch()];
      expect(watched.pop(), name).toMatchObject({ count });
      expect([namesOf(listed.map(({ entry }) => entry)), namesOf(watched)], name).toEqual([names, names]);
    }
  }
  expect([...encodings]).toEqual(['gzip']);
});

test('nothing piles up for stalled watchers as changes pass', async (context) => {
  needs(context, 'linux');
  const { watchHosts } = HostsService.method;
  const resident = () => Number(/VmRSS:\s*(\d+)/.exec(textOf(`/proc/${api.child.pid}/status`))[1]) / 1024;
  const change = async (times) => {
    const { id } = await api.add(`changed${times}.test`);
    for (let n = 0; n < times; n++) await api.update(id, { comment: `${n}` });
  };
  await api.import(manyHosts(MANY));
  const session = bareSession(context, api);
  const stalled = Array.from({ length: 8 }, () =>
    bareCall(session, watchHosts).end(framed(watchHosts, { follow: true })),
  );
  await Promise.all(stalled.map((stream) => once(stream, 'response')));
  await change(10);
  const before = resident();
  await change(THOROUGH ? 400 : 60);
  // A copy for each watcher and change would take over 80 MiB, and 1,300 in the thorough run, where garbage alone may take 150.
  expect(resident() - before).toBeLessThan(THOROUGH ? 400 : 40);

  // Shared bytes would cost less, but would still arrive: all that waits is the state in flight and the newest.
  await api.add('last.test');
  let received = '';
  for await (const text of stalled[0].setEncoding('latin1')) {
    received += text;
    if (received.includes('last.test')) break;
  }
  expect(received.split('h1.test').length - 1).toBe(2);
});
