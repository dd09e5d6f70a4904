// How messages are framed: a request that comes in pieces, and the entries that lists encode by hand.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { create, toBinary } from '@bufbuild/protobuf';
import { encodeEnvelope } from '@connectrpc/connect/protocol';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { GetHostResponseSchema } from '../../../src/api/gen/router_hosts/v1/hosts_pb.ts';
import { entryFrame } from '../../../src/server/rpc/entry-frame.ts';
import { entryMessage } from '../../../src/server/rpc/messages.ts';
import { runs } from '../../document/arbitraries.ts';
import { sharedServer, UNKNOWN_ID } from './calls.ts';

const api = sharedServer();
const field = (number, text) => Buffer.from([(number << 3) | 2, text.length, ...Buffer.from(text)]);
const frame = (...fields) => Buffer.concat([Buffer.from([0, 0, 0, 0, Buffer.concat(fields).length]), ...fields]);

test('GetHost takes its message in any pieces, and refuses all but one whole message', async (context) => {
  const { admin, authority } = api.site;
  const tls = { ca: authority.ca, key: admin.key, cert: admin.cert, servername: 'localhost' };
  const session = connect(`https://${api.address}`, tls);
  context.onTestFinished(() => session.destroy());
  await once(session, 'connect');
  const send = async (method, pieces) => {
    const path = `/router_hosts.v1.HostsService/${method}`;
    const stream = session.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' });
    const outcome = Promise.all([once(stream, 'trailers'), stream.toArray()]);
    for (const piece of pieces) {
      await new Promise((resolve) => stream.write(piece, resolve));
      await new Promise((resolve) => session.ping(resolve));
    }
    stream.end();
    const [[trailers], body] = await outcome;
    return { status: trailers['grpc-status'], body: Buffer.concat(body) };
  };
  const added = await send('AddHost', [frame(field(1, '10.0.0.1'), field(2, 'a.test'))]);
  const asked = frame(field(1, added.body.toString('latin1', 7, 33)));

  session
    .request({
      ':method': 'POST',
      ':path': '/router_hosts.v1.HostsService/GetHost',
      'content-type': 'application/grpc',
    })
    .close();
  const whole = await send('GetHost', [asked]);
  expect([whole.status, whole.body.includes('a.test')]).toEqual(['0', true]);
  expect(await send('GetHost', [asked.subarray(0, 9), asked.subarray(9)])).toEqual(whole);
  const faulty = [[frame(field(1, UNKNOWN_ID))], [frame(field(1, 'x'))], [], [asked, asked], [asked.subarray(0, 9)]];
  const statuses = [];
  for (const pieces of faulty) statuses.push((await send('GetHost', pieces)).status);
  expect(statuses).toEqual(['5', '3', '12', '12', '3']);
});

test("an entry's frame has the bytes that the protobuf library writes", () => {
  const text = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'binary', minLength: 1, size: 'large' }));
  const texts = fc.array(fc.oneof(text, fc.constantFrom('', '\ud800', 'é'.repeat(9000))), { maxLength: 3 });
  const time = fc.oneof(fc.integer({ min: -2000, max: 2000 }), fc.integer({ min: -7e13, max: 3e14 }));
  const entries = fc.record({
    id: text,
    ip: text,
    hostname: text,
    comment: fc.oneof(text, fc.constantFrom('', undefined)),
    tags: texts,
    aliases: texts,
    version: fc.nat(),
    createdAt: time,
    updatedAt: time,
  });
  const law = (entry) => {
    const message = create(GetHostResponseSchema, { entry: entryMessage(entry) });
    const expected = encodeEnvelope(0, toBinary(GetHostResponseSchema, message));
    expect(entryFrame(entry).toString('hex')).toBe(Buffer.from(expected).toString('hex'));
  };
  fc.assert(fc.property(entries, law), runs(300));
});
