// The system's Firefox, driven through its own Marionette protocol. Playwright needs commands that the ESR lacks.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect } from 'vitest';
import { needs } from './needs.ts';
import { scratchDirectory, textOf } from './scratch.ts';

const PATIENCE = 90_000;
const PREFERENCES = { 'marionette.port': 0, 'network.dns.disabled': true, 'services.settings.server': 'data:,' };

export async function firefox(context) {
  needs(context, 'time', 'firefox-esr');
  const profile = scratchDirectory();
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  // With the first variable, Firefox connects to no other host. The second lets it take our settings server.
  const env = {
    ...process.env,
    HOME: profile,
    MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1',
    MOZ_REMOTE_SETTINGS_DEVTOOLS: '1',
  };
  const child = spawn('firefox-esr', ['--headless', '--marionette', '--profile', profile], {
    env,
    stdio: 'ignore',
    detached: true,
  });
  const ended = once(child, 'exit');
  context.onTestFinished(async () => {
    process.kill(-child.pid, 'SIGKILL');
    await ended;
  });
  const portFile = join(profile, 'MarionetteActivePort');
  await expect.poll(() => existsSync(portFile) && Number(textOf(portFile)) > 0, { timeout: PATIENCE }).toBe(true);

  // Each message is its length in bytes, a colon, and JSON.
  const socket = connect(Number(textOf(portFile)), '127.0.0.1').setEncoding('latin1');
  const chunks = socket[Symbol.asyncIterator]();
  let unread = '';
  const receive = async () => {
    const end = () => unread.indexOf(':') + 1 + Number.parseInt(unread, 10);
    while (!unread.includes(':') || unread.length < end()) {
      const { value, done } = await chunks.next();
      if (done) throw new Error('Firefox has gone.');
      unread += value;
    }
    const message = unread.slice(unread.indexOf(':') + 1, end());
    unread = unread.slice(end());
    return JSON.parse(message);
  };
  const send = async (command, parameters = {}) => {
    const message = JSON.stringify([0, 1, `WebDriver:${command}`, parameters]);
    socket.write(`${Buffer.byteLength(message)}:${message}`, 'utf8');
    const [, , error, result] = await receive();
    if (error) throw new Error(`${command}: ${error.message}`);
    return result;
  };
  await receive();
  await send('NewSession');
  await send('SetTimeouts', { implicit: PATIENCE });

  /** Waits for a CSS selector, or an XPath. */
  const find = async (value: string) => {
    const found = await send('FindElement', { using: value.startsWith('/') ? 'xpath' : 'css selector', value });
    return Object.values(found.value)[0];
  };
  return {
    find,
    open: (url: string) => send('Navigate', { url }),
    click: async (selector: string) => send('ElementClick', { id: await find(selector) }),
    type: async (selector: string, text: string) => send('ElementSendKeys', { id: await find(selector), text }),
  };
}
