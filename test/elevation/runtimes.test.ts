import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROJECT, run } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';
import { command, FILE, rig, sudoMachine, WITH_PASSWORD } from '../support/sudo-machine.ts';
import { ADD, ADDED, prompts, typePassword } from './support.ts';

const OFFLINE = ['env', 'DENO_NO_UPDATE_CHECK=1', 'DO_NOT_TRACK=1'];
const ANYTHING = 'tester ALL=(ALL) NOPASSWD: ALL';

describe.concurrent.for([
  ['bun', []],
  ['deno', ['run', '-A']],
])('under %s', ([name, flags]) => {
  function machineWith(context, rule, ownSystem = false) {
    const machine = sudoMachine(context, { rule, ownSystem });
    cpSync(rig(context, name), machine.outside(`/run/${name}`));
    const hostwright = (...args) => [...OFFLINE, `/run/${name}`, ...flags, ...command(...args).slice(1)];
    return { machine, hostwright };
  }

  test('run --sudo asks once on a terminal', async (context) => {
    const { machine, hostwright } = machineWith(context, WITH_PASSWORD);
    const session = machine.onTerminal(hostwright('run', 'a.test', '--sudo', '--', 'cat', FILE));
    await typePassword(session);
    expect(await session.done).toMatchObject({ status: 0, stdout: expect.stringContaining('127.0.0.1 a.test') });
    expect([prompts(session), textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });

  test('--sudo works with no terminal, and doctor asks the resolver', async (context) => {
    const { machine, hostwright } = machineWith(context, ANYTHING);
    expect(await machine.asUser(hostwright(...ADD, '--sudo'))).toMatchObject({ status: 0, stderr: '' });
    expect(textOf(machine.file)).toBe(ADDED);
    const { stdout } = await machine.asUser(hostwright('doctor', 'localhost', '--json'));
    expect(JSON.parse(stdout).names[0].system.addresses).toContain('127.0.0.1');
  });

  test.for(['onTerminal', 'start'])(
    "a library's lease goes when its program runs out of work: %s",
    async (how, context) => {
      const { machine } = machineWith(context, ANYTHING);
      const code = `import { temporaryHosts } from '/run/app/dist/index.js';
      console.log((await temporaryHosts(['a.test'], { sudo: true })).block);`;
      machine.put('/run/lease.mjs', code);
      machine.put('/run/package.json', '{}');
      const { done } = machine[how]([...OFFLINE, `/run/${name}`, ...flags, '/run/lease.mjs']);
      expect(await done).toMatchObject({ status: 0, stdout: expect.stringContaining('hostwright run') });
      expect([machine.sudoLog().length, textOf(machine.file)]).toEqual([1, LOCALHOST]);
    },
  );

  test('the installed helper is used, and setup itself wants Node', async (context) => {
    const { machine, hostwright } = machineWith(context, `${WITH_PASSWORD}\n@includedir /etc/sudoers.d`, true);
    expect((await machine.asUser(hostwright('setup'))).stderr).toContain('run it with Node');
    await machine.asRoot(command('setup', '--user', 'tester'));
    expect(await machine.asUser(hostwright(...ADD, '--sudo'))).toMatchObject({ status: 0, stderr: '' });
    expect(textOf(machine.file)).toContain('10.0.0.1 a.test');
  });
});

const APPLICATION = `
  import { Hosts } from ${JSON.stringify(join(PROJECT, 'dist/index.js'))};
  await new Hosts({ sudo: true }).add('10.0.0.1', 'a.test').flush().catch((error) => console.log(error.message));`;

test('a program that Bun compiled is not started again as root', async (context) => {
  const machine = sudoMachine(context, { rule: ANYTHING });
  const args = ['build', '--compile', scratchFile(APPLICATION, 'app.mjs'), '--outfile', machine.outside('/run/tool')];
  expect((await run(rig(context, 'bun'), args, { cwd: machine.outside('/run/tmp') })).status).toBe(0);
  expect((await machine.asUser(['/run/tool'])).stdout).toContain('does not work in a single executable');
  expect([machine.sudoLog(), textOf(machine.file)]).toEqual([[], LOCALHOST]);
});

// `deno compile` would download a runtime, so the real Deno only says that it is such a program.
test('nor is one that Deno says is standalone', async (context) => {
  const machine = sudoMachine(context, { rule: ANYTHING });
  cpSync(rig(context, 'deno'), machine.outside('/run/deno'));
  const pretend = `Object.defineProperty(Deno, 'build', { value: { ...Deno.build, standalone: true } });`;
  machine.put('/run/tool.mjs', pretend + APPLICATION.replace(join(PROJECT, 'dist'), '/run/app/dist'));
  machine.put('/run/package.json', '{}');
  const { stdout } = await machine.asUser([...OFFLINE, '/run/deno', 'run', '-A', '/run/tool.mjs']);
  expect([stdout, machine.sudoLog()]).toEqual([expect.stringContaining('does not work in a single executable'), []]);
});
