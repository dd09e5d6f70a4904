import { X509Certificate } from 'node:crypto';
import { mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { Agent, get } from 'node:https';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { test } from 'vitest';
import { issueClient } from '../../../src/server/identity/client.ts';
import { clientOf } from '../../api/support.ts';
import { createAuthority } from '../../support/certificates.ts';
import { needs } from '../../support/needs.ts';
import { COMMAND, hostwright, start, until } from '../../support/processes.ts';
import { scratchDirectory, scratchFile, textOf } from '../../support/scratch.ts';
import { serve, serverSite } from '../../support/server.ts';
import { PROMETHEUS, scrape } from '../telemetry/support.ts';
import { add, startAt, statusOf } from './running.ts';

const DAY = 86_400_000;
const endingIn = (ms) => ({ notAfter: new Date(Date.now() + ms) });
const check = (site) => hostwright(['serve', '--config', site.path('server.toml'), '--check']);

function put(stem, { cert, key }) {
  writeFileSync(`${stem}.crt`, cert);
  writeFileSync(`${stem}.key`, key);
}

test.concurrent('a client takes up renewed files, and its watch goes on', async (context) => {
  const { expect } = context;
  const server = await serve(context, { toml: '[access]\nwriters = ["second"]' });
  // Kubernetes renews a Secret by swapping a link to a directory.
  const secret = scratchDirectory();
  const mount = async (name) => {
    mkdirSync(join(secret, name));
    put(join(secret, name, 'tls'), await server.site.authority.issue(name));
    symlinkSync(name, join(secret, 'next'));
    renameSync(join(secret, 'next'), join(secret, 'data'));
  };
  await mount('first');
  const files = { cert: join(secret, 'data/tls.crt'), key: join(secret, 'data/tls.key') };
  const client = clientOf(server, files);
  context.onTestFinished(() => client.close());
  const states = client.watchHosts()[Symbol.asyncIterator]();
  await states.next();
  const change = (hostname) => client.addHost({ ip: '10.0.0.1', hostname });
  await expect(change('a.test')).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  await mount('second');
  await change('a.test');
  expect((await states.next()).value.entries).toHaveLength(1);

  const third = await server.site.authority.issue('third');
  writeFileSync(files.cert, third.cert);
  await change('b.test');
  writeFileSync(files.key, third.key);
  await expect(change('c.test')).rejects.toThrow('CN=third');
});

test.concurrent('a follower outlives its certificate', async (context) => {
  needs(context, 'time');
  const server = await serve(context);
  const [stem, file, life] = [server.path('follower'), scratchFile(), endingIn(20_000)];
  put(stem, await server.site.authority.issue('follower', life));
  const env = { ...server.env, HOSTWRIGHT_CERT: `${stem}.crt`, HOSTWRIGHT_KEY: `${stem}.key` };
  await add(server, 'early.test');
  const { child } = start(process.execPath, [COMMAND, 'follow', '--file', file], { env });
  context.onTestFinished(() => child.kill('SIGKILL'));
  await until(() => textOf(file).includes('early.test'));
  put(stem, await server.site.authority.issue('follower'));
  await sleep(Math.max(0, life.notAfter.getTime() + 1500 - Date.now()));
  await add(server, 'late.test');
  await until(() => textOf(file).includes('late.test'));
  context.expect(child.exitCode).toBe(null);
});

test.concurrent('an expiry is announced by --check, the log and a metric, until it is renewed', async (context) => {
  const { expect } = context;
  const site = await serverSite({ toml: PROMETHEUS });
  put(site.path('server'), await site.authority.issue('localhost', endingIn(5.5 * DAY)));
  expect(await check(site)).toMatchObject({ status: 0, stderr: expect.stringMatching(/server\.crt expires on/) });
  const server = await startAt(context, site);
  expect(server.log()).toMatch(/level=warn msg="certificate expires soon" role=server .*days_left=5/);
  const daysLeft = async (labels) => (await scrape(server.log()))[`certificate_expiry_seconds{${labels}}`] / 86_400;
  expect(await daysLeft('role="server",subject="CN=localhost"')).toBeCloseTo(5.5, 1);
  expect(await daysLeft('role="authority",subject="CN=test CA"')).toBeCloseTo(90, 1);
  expect((await server.hosts.health({})).healthy).toBe(true);
  put(site.path('server'), await site.authority.issue('localhost'));
  server.child.kill('SIGHUP');
  await until(async () => (await daysLeft('role="server",subject="CN=localhost"')) > 89);
});

test.concurrent('a certificate that is not valid yet is announced, and the server starts', async (context) => {
  const { expect } = context;
  const site = await serverSite();
  put(site.path('server'), await site.authority.issue('localhost', { notBefore: new Date(Date.now() + DAY) }));
  expect(await check(site)).toMatchObject({ status: 0, stderr: expect.stringMatching(/crt is not valid before/) });
  const server = await startAt(context, site);
  expect(server.log()).toMatch(/level=warn msg="certificate is not valid yet" role=server/);
});

test.concurrent.for(['server', 'authority', 'intermediate', 'intermediate beside its root'])(
  'Health sees the %s expire',
  async (role, context) => {
    const { expect } = context;
    needs(context, 'time');
    const parent = role.startsWith('intermediate') ? await createAuthority('root') : undefined;
    const authority = await createAuthority('test CA', { parent });
    const [site, own] = [await serverSite({ authority }), await createAuthority('server CA')];
    put(site.path('server'), await own.issue('localhost'));
    const server = await startAt(context, site);
    const client = clientOf(server, { ca: own.ca });
    context.onTestFinished(() => client.close());
    expect((await client.health()).healthy).toBe(true);
    // Only now, since a busy machine may take longer than this to start a server.
    const life = endingIn(8000);
    if (role === 'server') put(site.path('server'), await own.issue('localhost', life));
    else writeFileSync(site.path('ca.crt'), (await authority.renewed(life)) + (role.endsWith('root') ? parent.ca : ''));
    server.child.kill('SIGHUP');
    await until(() => server.log().includes('certificate has expired'));
    expect(await client.health()).toMatchObject({
      healthy: false,
      certificateError: expect.stringContaining('expired'),
    });
    expect(await statusOf(server.connect(site.admin, own.ca).hosts.liveness({}))).not.toBe('OK');
  },
);

test.concurrent('SIGHUP keeps a working certificate in place of one whose issuer has expired', async (context) => {
  const site = await serverSite();
  const server = await startAt(context, site);
  const issuer = await createAuthority('issuer', { parent: site.authority, ...endingIn(-DAY) });
  const { cert, key } = await issuer.issue('localhost');
  put(site.path('server'), { cert: cert + issuer.ca, key });
  server.child.kill('SIGHUP');
  await until(() => server.log().includes('the old ones stay'));
  const { status, stdout } = await hostwright(['server', 'health', '--json'], { env: server.env });
  context.expect([status, JSON.parse(stdout)]).toMatchObject([0, { healthy: true, certificate_error: null }]);
});

test.concurrent("--check warns of every certificate in the server's chain", async ({ expect }) => {
  const site = await serverSite();
  const upper = await createAuthority('upper', { parent: site.authority, ...endingIn(DAY) });
  const lower = await createAuthority('lower', { parent: upper });
  const { cert, key } = await lower.issue('localhost');
  put(site.path('server'), { cert: cert + lower.ca + upper.ca, key });
  expect(await check(site)).toMatchObject({ status: 0, stderr: expect.stringMatching(/CN=upper.*expires on/) });
});

test.concurrent('an expired authority fails --check, unless another stands beside it', async ({ expect }) => {
  const site = await serverSite();
  const { ca } = await createAuthority('old CA', endingIn(-DAY));
  writeFileSync(site.path('ca.crt'), ca);
  expect(await check(site)).toMatchObject({ status: 1, stderr: expect.stringMatching(/ca\.crt expired on/) });
  writeFileSync(site.path('ca.crt'), ca + site.authority.ca);
  expect(await check(site)).toMatchObject({ status: 0, stderr: expect.stringMatching(/old CA.*expired on/) });
});

test.concurrent("issuing a client again renews its copy of the authority, and keeps the file's others", async (context) => {
  const home = scratchDirectory();
  const [old, other] = [await createAuthority('CA', endingIn(-DAY)), await createAuthority('ACME root')];
  const renewed = await old.renewed();
  put(join(home, 'ca'), { cert: renewed, key: old.key });
  const out = scratchDirectory();
  writeFileSync(join(out, 'ca.crt'), `# ours\n${old.ca}${other.ca}`);
  await issueClient(home, 'laptop', { days: 1, out });
  context.expect(textOf(join(out, 'ca.crt'))).toBe(`# ours\n${new X509Certificate(renewed)}${other.ca}`);
});

test.concurrent.for([
  ['ours', 'ours below'],
  ['ours root', 'root ours below'],
  ['root', 'root ours sibling below'],
  ['ours root other', 'root ours below other cousin'],
  ['root other crossed', 'root ours sibling below other cousin'],
])('listing %j admits the clients of %j, also when they come back', async ([listed, expected], context) => {
  const all = {};
  const parents = { root: '', ours: 'root', sibling: 'root', below: 'ours', other: '', cousin: 'other' };
  for (const [name, parent] of Object.entries(parents))
    all[name] = await createAuthority(name, { parent: all[parent] });
  const pemOf = { crossed: await all.other.renewed({ by: all.root }) };
  const chainOf = (name) => (name ? all[name].ca + chainOf(parents[name]) : '');
  const site = await serverSite({ authority: all.ours });
  writeFileSync(
    site.path('ca.crt'),
    listed.replace(/(\w+) ?/g, (_, name) => pemOf[name] ?? all[name].ca),
  );
  const server = await startAt(context, site);
  const admitted = [];
  for (const [name, authority] of Object.entries(all)) {
    const { cert, key } = await authority.issue('client');
    // An agent resumes its TLS session, if it may.
    const agent = new Agent({ cert: cert + chainOf(name), key, ca: chainOf('ours') });
    const answers = () =>
      new Promise((resolve) =>
        get(`https://${server.address}/`, { agent }, (response) => resolve(Boolean(response.resume()))).on(
          'error',
          () => resolve(false),
        ),
      );
    const first = await answers();
    context.expect(await answers()).toBe(first);
    if (first) admitted.push(name);
  }
  context.expect(admitted.join(' ')).toBe(expected);
});

test.concurrent('a file with no end is refused, whichever setting names it', async (context) => {
  needs(context, 'linux', 'time');
  const acme = '[tls.acme]\nenabled = true\ndomains = ["a.test"]\ndirectory_url = "https://127.0.0.1:1/dir"\n';
  const otel = '[metrics.otel]\nendpoint = "127.0.0.1:1"\nca_cert_file = "endless"';
  for (const [name, options] of [
    ['server.crt'],
    ['server.key'],
    ['ca.crt'],
    ['server.key', { toml: acme }],
    ['endless', { toml: otel }],
    ['endless', { database: 'url = "postgres://127.0.0.1:1/d?sslrootcert=endless"' }],
  ]) {
    const site = await serverSite(options);
    symlinkSync('/dev/zero', site.path('link'));
    renameSync(site.path('link'), site.path(name));
    context
      .expect(await check(site))
      .toMatchObject({ status: 1, stderr: context.expect.stringContaining('too large') });
  }
});
