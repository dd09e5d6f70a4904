// "run --sudo" under a shell with job control.
import { describe, expect, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { until } from '../support/processes.ts';
import { LOCALHOST, textOf } from '../support/scratch.ts';
import { command, ELEVATED, FILE, NODE, PASSWORD, sudoMachine, WITH_PASSWORD } from '../support/sudo-machine.ts';
import { ADD, ADDED, helpersOf, prompts, typePassword } from './support.ts';

const ECHO = `sh -c 'echo up$((1+1)); while read line; do echo "got:$line."; done'`;
const RUN = `${command('run', 'a.test', '--sudo', '--').join(' ')} ${ECHO}\n`;

function shell(context, options) {
  needs(context, 'bash');
  const machine = sudoMachine(context, options);
  const session = machine.onTerminal(['env', 'PS1=ready>', 'bash', '--norc', '--noediting', '-i']);
  /** Types, and waits for new output. */
  const type = async (keys, answer) => {
    const from = session.output.stdout.length;
    session.child.stdin.write(keys);
    await until(() => session.output.stdout.slice(from).includes(answer));
  };
  return { machine, session, type };
}

describe.concurrent.for([
  ['sudo', false],
  ['sudo-rs', true],
])('under %s', ([, sudoRs]) => {
  test('the command gets every line, and Ctrl-C works after Ctrl-Z and fg', async (context) => {
    const { machine, type } = shell(context, { sudoRs });
    await type(RUN, 'up2');
    for (let n = 0; n < 20; n++) await type(`k${n}\n`, `got:k${n}.`);
    await type('\x1a', 'Stopped');
    await type('fg\n', 'a.test');
    await type('again\n', 'got:again.');
    await type('\x03', 'ready>');
    expect(textOf(machine.file)).toBe(LOCALHOST);
  });

  test('closing the terminal of a suspended run removes the name, and ends the helper', async (context) => {
    const { machine, session, type } = shell(context, { sudoRs });
    await type(RUN, 'up2');
    await type('\x1a', 'Stopped');
    expect(helpersOf(machine)).toHaveLength(1);
    session.child.kill('SIGKILL');
    await until(() => helpersOf(machine).length === 0);
    expect(textOf(machine.file)).toBe(LOCALHOST);
  });

  test('a background job is told at once that it cannot be asked', async (context) => {
    const { machine, session, type } = shell(context, { sudoRs, rule: WITH_PASSWORD });
    await type(`${command(...ADD, '--sudo').join(' ')} & wait $!; echo status:$?.\n`, 'status:1.');
    expect(session.output.stdout).toContain('no terminal');
    expect(textOf(machine.file)).toBe(LOCALHOST);
  });
});

describe.concurrent('a rule that names the script', () => {
  test.for([
    ['with a password', '', ''],
    ['where sudo relays and logs the streams', '', 'Defaults log_input, log_output, iolog_dir=/run/io\n'],
    ['where the helper may start no program', 'NOEXEC:', ''],
  ])('still fits %s', async ([, tag, defaults], context) => {
    const machine = sudoMachine(context, { rule: `${defaults}tester ALL=(root) ${tag} ${NODE} ${ELEVATED} ${FILE}` });
    const session = machine.onTerminal(command('run', 'a.test', '--sudo', '--', 'cat', FILE));
    await typePassword(session);
    expect(await session.done).toMatchObject({ status: 0, stdout: expect.stringContaining('127.0.0.1 a.test') });
    expect([prompts(session), textOf(machine.file)]).toEqual([1, LOCALHOST]);
  });

  test('fits with SUDO_ASKPASS under a sudo-rs that has no -A', async (context) => {
    const machine = sudoMachine(context, { sudoRs: true });
    machine.put('/run/askpass', `#!/bin/sh\necho ${PASSWORD}\n`, 0o755);
    const { stderr } = await machine.asUser([
      'env',
      'DISPLAY=:9',
      'SUDO_ASKPASS=/run/askpass',
      ...command(...ADD, '--sudo'),
    ]);
    expect([stderr, textOf(machine.file)]).toEqual(['', ADDED]);
  });
});
