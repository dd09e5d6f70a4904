import { existsSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { COMMAND, hostwright, start, until } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';
import { command, PASSWORD, PROMPT, sudoMachine, WITH_PASSWORD } from '../support/sudo-machine.ts';
import { clientOf, serve } from './rig.ts';

const ADD = { type: 'add', fields: { ip: '10.0.0.1', names: 'a.test' } };

const addressOf = ({ output }) => until(() => /(http:\S+)\r?\n/.exec(output.stdout)?.[1]);

test('it prints its address, and gives the browser only a private file that leads there', async (context) => {
  const file = scratchFile();
  const [HOME, BROWSER] = [dirname(file), join(dirname(file), 'browser')];
  writeFileSync(BROWSER, '#!/bin/sh\necho "$@" > "$0.part"; mv "$0.part" "$0.arguments"\n', { mode: 0o755 });
  const ui = start(process.execPath, [COMMAND, 'ui', '--file', file], { env: { BROWSER, HOME, SUDO_USER: '' } });
  context.onTestFinished(() => void ui.child.kill());
  const url = await addressOf(ui);
  await until(() => existsSync(`${BROWSER}.arguments`));
  const redirect = textOf(`${BROWSER}.arguments`).trim();
  expect(redirect).not.toContain(url.split('/')[3]);
  expect(textOf(redirect)).toContain(`url=${url}`);
  expect([redirect, dirname(redirect)].map((path) => statSync(path).mode & 0o077)).toEqual([0, 0]);
  expect(await (await fetch(url)).text()).toContain('page.js');
  expect(existsSync(dirname(redirect))).toBe(false);
  ui.child.kill('SIGINT');
  expect(await ui.done).toMatchObject({ status: 0, stdout: `${url}\n` });
});

test('the file goes to the program that opens http, and not to the one that opens .html files', async (context) => {
  needs(context, 'linux', 'xdg-mime');
  const file = scratchFile();
  const HOME = dirname(file);
  mkdirSync(join(HOME, 'applications'));
  for (const name of ['web', 'editor']) {
    writeFileSync(join(HOME, name), '#!/bin/sh\necho "$0" "$@" > ~/part; mv ~/part ~/opened\n', { mode: 0o755 });
    const entry = `[Desktop Entry]\nType=Application\nName=${name}\nExec=${join(HOME, name)} --new %U\n`;
    writeFileSync(join(HOME, `applications/${name}.desktop`), entry);
  }
  const defaults = '[Default Applications]\ntext/html=editor.desktop\nx-scheme-handler/http=web.desktop\n';
  writeFileSync(join(HOME, 'mimeapps.list'), defaults);
  const env = { HOME, XDG_DATA_HOME: HOME, XDG_CONFIG_HOME: HOME, DISPLAY: 'none', BROWSER: '', SUDO_USER: '' };
  const ui = start(process.execPath, [COMMAND, 'ui', '--file', file], { env });
  context.onTestFinished(() => void ui.child.kill());
  const url = await addressOf(ui);
  await until(() => existsSync(join(HOME, 'opened')));
  const [program, flag, redirect] = textOf(join(HOME, 'opened')).trim().split(' ');
  expect([program, flag, textOf(redirect)]).toEqual([join(HOME, 'web'), '--new', expect.stringContaining(url)]);
});

test('it says why it cannot start', async () => {
  const { url, file } = await serve();
  const failure = (...args) => hostwright(['ui', '--no-open', '--file', ...args]);
  expect(await failure(file, '--port', new URL(url).port)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/in use/),
  });
  expect(await failure(`${file}.missing`)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/no such file/),
  });
});

test('with --sudo it asks at the first write, and never again', async (context) => {
  const machine = sudoMachine(context, { rule: WITH_PASSWORD });
  const session = machine.onTerminal(command('ui', '--sudo', '--no-open'));
  const { call, rows } = clientOf(await addressOf(session));
  await rows();
  expect(session.output.stdout).not.toContain(PROMPT);
  const added = call('change', ADD);
  await until(() => session.output.stdout.includes(PROMPT));
  session.child.stdin.write(`${PASSWORD}\n`);
  expect(await added).toMatchObject({ changed: true });
  await call('change', { type: 'switch', enabled: false, seen: (await rows())[1].seen });
  expect(textOf(machine.file)).toBe(`${LOCALHOST}# 10.0.0.1 a.test\n`);
  expect(await call('accept', await call('propose', { type: 'undo' }))).toMatchObject({ changed: true });

  const stale = await call('propose', { type: 'delete', seen: (await rows())[1].seen });
  writeFileSync(machine.file, '# later\n', { flag: 'a' });
  expect(await call('accept', stale)).toMatchObject({ code: 'ERR_CONFLICT' });
  expect(textOf(machine.file)).toBe(`${LOCALHOST}10.0.0.1 a.test\n# later\n`);
  expect(machine.sudoLog().filter((line) => !line.includes('password is required'))).toHaveLength(1);
});

test('without --sudo the page can ask for rights, and ask again after a wrong password', async (context) => {
  const machine = sudoMachine(context, { rule: WITH_PASSWORD });
  const session = machine.onTerminal(command('ui', '--no-open'));
  const { call } = clientOf(await addressOf(session));
  const prompts = () => session.output.stdout.split(PROMPT).length - 1;
  const answer = async (password) => {
    const before = prompts();
    const asked = call('rights');
    await until(() => prompts() > before);
    session.child.stdin.write(`${password}\n`);
    return asked;
  };
  expect(await answer('wrong')).toMatchObject({ code: 'ERR_SUDO' });
  expect(await call('change', ADD)).toMatchObject({ needsRights: true });
  expect(await answer(PASSWORD)).toMatchObject({ summary: expect.stringMatching(/You can change/) });
  expect(await call('change', ADD)).toMatchObject({ changed: true });
  expect([textOf(machine.file), prompts()]).toEqual([`${LOCALHOST}10.0.0.1 a.test\n`, 2]);
});

test('without --sudo it says that the file is read-only, and asks for nothing', async (context) => {
  const machine = sudoMachine(context);
  const { url, call } = clientOf(await addressOf(machine.start(command('ui', '--no-open'))));
  let events = '';
  for await (const chunk of (await fetch(`${url}events`)).body) {
    events += Buffer.from(chunk);
    if (events.includes('}\n\n')) break;
  }
  expect(events).toMatch(/"readOnly":"You cannot write .* as you are\. A write /);
  expect(await call('change', ADD)).toMatchObject({ code: 'EACCES', needsRights: true });
  expect(machine.sudoLog()).toEqual([]);
});
