import { once } from 'node:events';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { chromiumArgs, projectNames, projectUp } from '../../src/index.ts';
import { COMMAND, PROJECT, run as runProgram } from '../support/processes.ts';
import { LOCALHOST, scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';
import { checkout, node } from './support.ts';

const lookUp = (name: string) => `require('dns').lookup('${name}', (error, ip) => console.log(ip ?? error.code));`;

describe.concurrent('run --rootless', () => {
  test('the names hold for fetch, http, net, children and workers, and no file is written', async ({
    expect,
    onTestFinished,
  }) => {
    const server = createServer((request, response) => response.end(request.headers.host.split(':')[0]));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close());
    const { run, hostsFile, cwd } = checkout();
    const script = `
      import { lookup } from 'node:dns/promises';
      import { execFileSync } from 'node:child_process';
      import { once } from 'node:events';
      import { get } from 'node:http';
      import { connect } from 'node:net';
      import { Worker } from 'node:worker_threads';
      const port = ${server.address().port};
      console.log(await (await fetch('http://shop.test:' + port)).text());
      console.log(String(await (await once(get({ host: 'API.shop.test', port, agent: false }), 'response'))[0].toArray()));
      const socket = connect(port, 'shop.test');
      await once(socket, 'connect');
      console.log(socket.remoteAddress);
      socket.destroy();
      console.log(JSON.stringify([await lookup('shop.test', { all: true }), await lookup('127.0.0.9')]));
      const code = ${JSON.stringify(lookUp('db.shop.test'))};
      console.log(execFileSync(process.execPath, ['-e', code]).toString().trim());
      new Worker(code, { eval: true });`;
    writeFileSync(join(cwd, 'app.mjs'), script);
    const found =
      '[[{"address":"127.0.0.1","family":4},{"address":"::1","family":6}],{"address":"127.0.0.9","family":4}]';
    expect(await run(['run', '--rootless', '--', process.execPath, 'app.mjs'])).toMatchObject({
      status: 0,
      stderr: '',
      stdout: `shop.test\nAPI.shop.test\n127.0.0.1\n${found}\n10.0.0.5\n10.0.0.5\n`,
    });
    expect(textOf(hostsFile)).toBe(LOCALHOST);
  });

  test("the names win over the system's, in both families", async ({ expect }) => {
    const code = `${lookUp('localhost')} dns.promises.lookup('localhost', { family: 4 }).catch(({ code }) => console.log(code));`;
    const ran = await checkout().run(['run', '--rootless', 'localhost=fd00::7', ...node(code)]);
    expect(ran.stdout).toBe('fd00::7\nENOTFOUND\n');
  });

  test('it takes the variant in force or the one given, and a run inside it adds its own names', async ({ expect }) => {
    const { run, options } = checkout();
    await projectUp({ ...options, variant: 'staging' });
    expect((await run(['run', '--rootless', ...node(lookUp('api.shop.test'))])).stdout).toBe('10.20.0.5\n');
    const show = 'console.log(process.env.HOSTWRIGHT_NAMES, process.env.HOSTWRIGHT_CHROMIUM_RULES)';
    const inner = ['--', process.execPath, COMMAND, 'run', '--rootless', 'shop.test=fd00::1', ...node(show)];
    expect((await run(['run', '--rootless', '--variant', 'default', ...inner])).stdout).toBe(
      'shop.test=fd00::1,api.shop.test=127.0.0.1,api.shop.test=::1,db.shop.test=10.0.0.5 ' +
        'MAP shop.test [fd00::1],MAP api.shop.test localhost,MAP db.shop.test 10.0.0.5\n',
    );
  });

  test.for([
    [['--variant', 'staging'], [], '10.20.0.5'],
    [['api.shop.test=127.0.0.77'], [], '127.0.0.77'],
    [['other.test'], [], '127.0.0.1'],
    [['--variant', 'staging'], ['--variant', 'default'], '127.0.0.1'],
  ])('inside a run with %j, a run with %j gives %s', async ([outer, inner, ip], { expect }) => {
    const script = [process.execPath, COMMAND, 'run', '--rootless', ...inner, ...node(lookUp('api.shop.test'))];
    const ran = await checkout().run(['run', '--rootless', ...outer, '--', ...script]);
    expect(ran).toMatchObject({ status: 0, stdout: `${ip}\n` });
  });

  test("a variant's word is not taken for a name", async ({ expect }) => {
    const { run } = checkout();
    expect(await run(['run', '--rootless', 'staging', ...node('console.log(1)')])).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--variant staging'),
    });
    const ran = await run(['run', '--rootless', 'staging=10.0.0.1', 'db', ...node(lookUp('staging'))]);
    expect(ran.stdout).toBe('10.0.0.1\n');
  });

  test("the user's NODE_OPTIONS stay, and the package may be in a directory with spaces", async ({ expect }) => {
    const home = join(scratchDirectory(), 'my tools');
    cpSync(join(PROJECT, 'dist'), join(home, 'dist'), { recursive: true });
    symlinkSync(join(PROJECT, 'node_modules'), join(home, 'node_modules'), 'junction');
    const env = { NODE_OPTIONS: `--require ${JSON.stringify(scratchFile('globalThis.mine = "kept"', 'my own.cjs'))}` };
    const words = ['run', '--rootless', 'a.test=10.0.0.1', ...node(`console.log(mine); ${lookUp('a.test')}`)];
    const ran = await runProgram(process.execPath, [join(home, 'dist/cli/main.cjs'), ...words], { env });
    expect(ran).toMatchObject({ status: 0, stdout: 'kept\n10.0.0.1\n' });
  });

  test('a process that has lost the variable says so', async ({ expect }) => {
    const code = `child_process.execFileSync(process.execPath, ['-e', '0'], { env: { ...process.env, HOSTWRIGHT_NAMES: undefined } })`;
    expect((await checkout().run(['run', '--rootless', ...node(code)])).stderr).toMatch(
      /dropped HOSTWRIGHT_NAMES.*Turborepo/,
    );
  });

  test.for(['--require', '--import'])(
    "node %s hostwright/register takes the project's names, and skips those outside .test",
    async (flag, { expect }) => {
      const { cwd } = checkout({ names: { 'dev.shop.example': '10.0.0.6', 'db.shop.test': '10.0.0.5' } });
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(PROJECT, join(cwd, 'node_modules/hostwright'), 'junction');
      const ran = await runProgram(process.execPath, [flag, 'hostwright/register', '-e', lookUp('db.shop.test')], {
        cwd,
      });
      expect(ran).toMatchObject({ status: 0, stdout: '10.0.0.5\n' });
    },
  );
});

test('chromiumArgs takes entries, or else the names of the run', () => {
  vi.stubEnv('HOSTWRIGHT_NAMES', 'a.test, b.test=10.0.0.2');
  expect(chromiumArgs()).toEqual(['--host-resolver-rules=MAP a.test 127.0.0.1,MAP b.test 10.0.0.2']);
  expect(chromiumArgs([{ ip: '::1', names: 'c.test' }])).toEqual(['--host-resolver-rules=MAP c.test [::1]']);
  expect(chromiumArgs([])).toEqual([]);
  vi.stubEnv('HOSTWRIGHT_NAMES', 'a.test=nowhere');
  expect(() => chromiumArgs()).toThrow(/^HOSTWRIGHT_NAMES: "nowhere" is not an IP address/);
  vi.unstubAllEnvs();
});

test('projectNames follows the enclosing run, and trusts no other name because of it', ({ onTestFinished }) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const { options } = checkout({
    names: { 'a.test': '10.0.0.1', 'b.example': '10.0.0.2' },
    variants: { staging: { 'a.test': '10.20.0.1', 'c.test': '10.20.0.3' } },
  });
  const words = (more = {}) => projectNames({ ...options, ...more }).map(({ ip, names }) => `${names}=${ip}`);
  const staging = ['a.test=10.20.0.1', 'b.example=10.0.0.2', 'c.test=10.20.0.3'];
  vi.stubEnv('HOSTWRIGHT_NAMES', `${staging},other.test`);
  expect(words()).toEqual(staging);
  expect(words({ variant: 'default', allowDomains: ['example'] })).toEqual(['a.test=10.0.0.1', 'b.example=10.0.0.2']);
  vi.stubEnv('HOSTWRIGHT_NAMES', 'other.test');
  expect(words).toThrow(/b\.example is outside.*allowDomains/);
  expect(words({ skipDisallowed: true })).toEqual(['a.test=10.0.0.1']);
});
