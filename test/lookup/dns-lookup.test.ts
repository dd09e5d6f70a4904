import dns from 'node:dns';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { afterAll, beforeEach, expect, test, vi } from 'vitest';
import { readHosts } from '../../src/index.ts';
import { scratchFile } from '../support/scratch.ts';

const server = http.createServer((request, response) => response.end(request.headers.host)).listen(0, '127.0.0.1');
await once(server, 'listening');
const { port } = server.address();
afterAll(() => server.close());

const { lookup } = await readHosts(
  scratchFile('127.0.0.1 shop.test\n::1 both.test\n127.0.0.1 both.test\n', 'dev.hosts'),
);
const ask = promisify(lookup);
const V4 = { address: '127.0.0.1', family: 4 };
const V6 = { address: '::1', family: 6 };
const MAPPED = { address: '::ffff:127.0.0.1', family: 6 };

// No test may send a real query.
const system = vi.spyOn(dns, 'lookup');
beforeEach(() => {
  system.mockReset().mockImplementation((name, ...rest) => {
    process.nextTick(rest.at(-1), Object.assign(new Error(name), { code: 'ENOTFOUND' }));
  });
});

test('http.get reaches a server under a name from a project-local file', async () => {
  for (const options of [{ lookup, agent: false }, { agent: new http.Agent({ lookup }) }]) {
    const [response] = await once(http.get(`http://shop.test:${port}/`, options), 'response');
    expect(await text(response)).toBe(`shop.test:${port}`);
  }
  expect(system).not.toHaveBeenCalled();
});

test("fetch reaches it through undici's Agent", async () => {
  // Node does not export the undici that it holds, but its default dispatcher is an Agent.
  await fetch('data:,');
  const Agent = globalThis[Symbol.for('undici.globalDispatcher.1')].constructor;
  const dispatcher = new Agent({ connect: { lookup } });
  expect(await (await fetch(`http://shop.test:${port}/`, { dispatcher })).text()).toBe(`shop.test:${port}`);
  await dispatcher.close();
});

test.for([
  { host: 'shop.test', autoSelectFamily: false },
  { host: 'both.test', autoSelectFamily: true },
  { host: 'both.test', family: 4 },
])('net.connect takes it with %o', async (options) => {
  const socket = net.connect({ port, lookup, ...options });
  await once(socket, 'connect');
  expect(socket.remoteAddress).toBe('127.0.0.1');
  socket.destroy();
});

test.for([
  ['BOTH.test', undefined, V6],
  ['both.test', 4, V4],
  ['both.test', { family: 'IPv4' }, V4],
  ['both.test', { all: true }, [V6, V4]],
  ['both.test', { all: true, order: 'ipv4first' }, [V4, V6]],
  ['both.test', { verbatim: false }, V4],
  ['shop.test', { family: 6, hints: dns.V4MAPPED }, MAPPED],
  ['both.test', { family: 6, all: true, hints: dns.V4MAPPED | dns.ALL }, [V6, MAPPED]],
])('answers %s with %o as dns.lookup would', async ([name, options, expected]) => {
  expect(await ask(name, options)).toEqual(expected);
});

test('never calls back before it returns', async () => {
  const callback = vi.fn();
  lookup('shop.test', callback);
  expect(callback).not.toHaveBeenCalled();
  await vi.waitFor(() => expect(callback).toHaveBeenCalledExactlyOnceWith(null, '127.0.0.1', 4));
});

test('asks the system for a name or a family that the file lacks', async () => {
  await expect(ask('shop.test', 6)).rejects.toMatchObject({ code: 'ENOTFOUND' });
  system.mockImplementation((_name, _options, callback) => callback(null, [V4]));
  expect(await ask('other.test', { all: true })).toEqual([V4]);
  expect(system).toHaveBeenLastCalledWith('other.test', { all: true }, expect.any(Function));
});

test("leaves addresses and wrong arguments to Node's own lookup", async () => {
  system.mockReset();
  expect(await ask('127.0.0.1')).toEqual(V4);
  expect(() => lookup('localhost')).toThrow(/callback/);
  expect(() => lookup('localhost', 5, () => {})).toThrow(/family/);
});

test('it can take the place of dns.lookup, alone or behind another table', async ({ onTestFinished }) => {
  const original = dns.lookup;
  system.mockImplementation((_, ...rest) => rest.at(-1)(null, '10.0.0.9', 4));
  onTestFinished(() => void Object.assign(dns, { lookup: original }));
  dns.lookup = (await readHosts(scratchFile('10.0.0.1 first.test\n'))).lookup;
  expect((await promisify(dns.lookup)('other.test')).address).toBe('10.0.0.9');
  const second = await readHosts(scratchFile('10.0.0.2 second.test\n'));
  dns.lookup = (...args) => second.lookup(...args);
  const found = await Promise.all(
    ['first.test', 'second.test', 'other.test'].map((name) => promisify(dns.lookup)(name)),
  );
  expect(found).toEqual(['10.0.0.1', '10.0.0.2', '10.0.0.9']);
});
