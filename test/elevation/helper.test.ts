import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { until } from '../support/processes.ts';
import { LOCALHOST, textOf } from '../support/scratch.ts';
import { command, FILE, script, sudoMachine, WITH_PASSWORD } from '../support/sudo-machine.ts';
import { ADD, helpersOf, ONE_CONTAINER, prompts, typePassword } from './support.ts';

const LEASE = `
  import { temporaryHosts } from '/run/app/dist/index.js';
  const lease = await temporaryHosts(['a.test'], { sudo: true });`;
const WAIT = `console.log('ready'); await new Promise((resolve) => process.stdin.once('data', resolve));`;
const ready = (session) => until(() => session.output.stdout.includes('ready'));

describe.concurrent('one password is enough', () => {
  test('for run, whose command keeps the keyboard, also when Ctrl-C ends it', async (context) => {
    const machine = sudoMachine(context, { rule: WITH_PASSWORD });
    const child = ['sh', '-c', 'echo ready; read line; echo "got $line"; exec sleep 600'];
    const session = machine.onTerminal(command('run', 'a.test', '--sudo', '--', ...child));
    await typePassword(session);
    await ready(session);
    session.child.stdin.write('typed\n');
    await until(() => session.output.stdout.includes('got typed\r\n'));
    expect(textOf(machine.file)).toContain('a.test');
    session.child.stdin.write('\x03');
    expect((await session.done).status).toBe(130);
    expect([prompts(session), textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });

  test('for leases, other writes meanwhile, and the clean-up of a program that runs out of work', async (context) => {
    const machine = sudoMachine(context, { rule: WITH_PASSWORD });
    const session = machine.onTerminal(
      script(`
        import { temporaryHosts } from '/run/app/dist/index.js';
        await Promise.all(['a.test', 'b.test'].map((name) => temporaryHosts([name], { sudo: true })));
        await new Hosts({ sudo: true }).add('10.0.0.1', 'c.test').flush();`),
    );
    await typePassword(session);
    expect((await session.done).status).toBe(0);
    expect([prompts(session), textOf(machine.file).trim()]).toEqual([1, `${LOCALHOST}10.0.0.1 c.test`]);
  });

  test.for(['SIGTERM', 'SIGHUP'])('for run, when %s reaches its whole group', async (signal, context) => {
    const machine = sudoMachine(context, { rule: WITH_PASSWORD });
    const child = ['sh', '-c', `kill -${signal.slice(3)} 0`];
    const session = machine.onTerminal(command('run', 'a.test', '--sudo', '--', ...child));
    await typePassword(session);
    expect((await session.done).status).toBeGreaterThan(128);
    expect([prompts(session), textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });

  test('for a write and its flush', async (context) => {
    if (existsSync('/usr/bin/resolvectl')) context.skip('the real resolvectl would be found before the stand-in');
    const machine = sudoMachine(context, { rule: WITH_PASSWORD });
    machine.put('/run/systemd/resolve/io.systemd.Resolve', '');
    machine.put('/run/current-system/sw/bin/resolvectl', '#!/bin/sh\necho "$@" >/run/flushed\n', 0o755);
    const session = machine.onTerminal(command(...ADD, '--sudo', '--flush'));
    await typePassword(session);
    expect((await session.done).status).toBe(0);
    expect([prompts(session), textOf(machine.outside('/run/flushed'))]).toEqual([1, 'flush-caches\n']);
  });

  test.for([
    ['no block yet', false, []],
    ['its block is there', true, []],
    ['a read-only file', true, ['--override-read-only']],
  ])('for a watcher, which asks at its start: %s', async ([, there, flags], context) => {
    const machine = sudoMachine(context);
    if (flags.length > 0) chmodSync(machine.file, 0o444);
    machine.put('/run/bin/docker', ONE_CONTAINER, 0o755);
    const sync = (...more) => ['env', 'PATH=/run/bin:/usr/bin', ...command('docker', '--sudo', ...flags, ...more)];
    if (there) expect((await machine.asRoot(sync())).stderr).toBe('');
    const watcher = machine.start(sync('--watch'));
    await until(() => textOf(machine.file).includes('web') && watcher.output.stdout + watcher.output.stderr !== '');
    expect(helpersOf(machine)).toHaveLength(1);
    watcher.child.kill('SIGTERM');
    await watcher.done;
    expect([machine.sudoLog().length, textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });
});

describe.concurrent('the helper, under the rule of the manual', () => {
  test('holds no lock while idle, and ends when its parent is killed', async (context) => {
    const machine = sudoMachine(context);
    const parent = machine.start(script(LEASE + WAIT));
    await ready(parent);
    const [helper] = helpersOf(machine);
    expect(readFileSync(`/proc/${helper}/cmdline`, 'utf8')).toContain(`elevated.js\0${FILE}`);
    expect(readdirSync(machine.outside('/run/files'))).toEqual(['hosts']);
    expect((await machine.asRoot(command(...ADD))).status).toBe(0);
    parent.child.kill('SIGKILL');
    await until(() => helpersOf(machine).length === 0);
  });

  test('ends with the last lease, while its parent goes on', async (context) => {
    const machine = sudoMachine(context);
    await ready(machine.start(script(`${LEASE} await lease.release(); ${WAIT}`)));
    await until(() => helpersOf(machine).length === 0);
    expect([machine.sudoLog().length, textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });

  test('outlives a batch that fails, and is replaced if it is killed', async (context) => {
    const machine = sudoMachine(context);
    const failing = `await new Hosts({ sudo: true, guard: true }).removeHost('localhost').flush().catch((e) => console.log(e.code));`;
    const parent = machine.start(script(`${LEASE} ${failing} ${WAIT} process.stdin.destroy();`));
    await ready(parent);
    expect([parent.output.stdout, machine.sudoLog().length]).toEqual(['ERR_LOCALHOST\nready\n', 1]);
    const [helper] = helpersOf(machine);
    const sudo = /^PPid:\t(\d+)/m.exec(readFileSync(`/proc/${helper}/status`, 'utf8'))[1];
    process.kill(Number(helper), 'SIGKILL');
    await until(() => !readdirSync('/proc').includes(sudo));
    parent.child.stdin.write('go\n');
    await parent.done;
    expect([machine.sudoLog().length, textOf(machine.file)]).toEqual([2, LOCALHOST]);
  });
});

test("the helper writes one name a line if its caller's file is that of macOS", async (context) => {
  const machine = sudoMachine(context, { rule: 'tester ALL=(ALL) NOPASSWD: ALL' });
  const { status, stderr } = await machine.asUser(
    script(`
      Object.defineProperty(process, 'platform', { value: 'darwin' });
      await new Hosts({ sudo: true }).add('10.0.0.1', ['a.test', 'b.test']).flush();`),
  );
  expect([status, textOf(machine.file)], stderr).toEqual([0, `${LOCALHOST}10.0.0.1 a.test\n10.0.0.1 b.test\n`]);
});
