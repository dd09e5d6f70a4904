// A web project's own `test` script, run by a user who has neither root nor a sudo rule.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findProgram } from '../../src/platform/programs.ts';
import { needs, skipFor } from '../support/needs.ts';
import { LOCALHOST, textOf } from '../support/scratch.ts';
import { command, NODE, sudoMachine, UID } from '../support/sudo-machine.ts';
import { SHOP } from './support.ts';

const MODULES = join(process.env.HOSTWRIGHT_TEST_RIGS ?? '/nonexistent', 'web/node_modules');

const filesFor = (host: string) => ({
  'package.json': JSON.stringify({ type: 'module', hostwright: SHOP }),
  'index.html': '<h1></h1><script type="module">document.querySelector("h1").textContent = location.hostname</script>',
  'vite.config.js': `
    import { devHosts } from 'hostwright/vite';
    const api = { name: 'api', configureServer({ middlewares }) {
      middlewares.use('/host', (request, response) => response.end(request.headers.host));
      middlewares.use('/relay', async (_, response) => response.end(await (await fetch('http://api.shop.test:5173/host')).text()));
    } };
    export default { plugins: [devHosts(), api], server: { host: '${host}', strictPort: true } };`,
  'playwright.config.js': `
    import { chromiumArgs } from 'hostwright';
    export default {
      timeout: 0,
      workers: 1,
      expect: { timeout: 60_000 },
      webServer: { command: '${NODE} node_modules/vite/bin/vite.js', url: 'http://shop.test:5173' },
      use: { baseURL: 'http://shop.test:5173', launchOptions: { args: chromiumArgs(), executablePath: '${findProgram('chromium')}' } },
    };`,
  'shop.spec.js': `
    import { expect, test } from '@playwright/test';
    test('the page', async ({ page }) => {
      await page.goto('/');
      await expect(page.locator('h1')).toHaveText('shop.test');
    });
    test('request', async ({ request }) => {
      expect(await (await request.get('http://api.shop.test:5173/host')).text()).toBe('api.shop.test:5173');
    });
    test('fetch in the server', async ({ request }) => {
      expect(await (await request.get('/relay')).text()).toBe('api.shop.test:5173');
    });`,
});

test.for(['127.0.0.1', '::1'])(
  'Playwright reaches Vite on %s by name, with no root',
  { timeout: 240_000 },
  async (host, context) => {
    needs(context, 'time', 'chromium', 'ip');
    if (!existsSync(MODULES)) skipFor(context, 'the rigs of test/rigs/install.sh');
    const machine = sudoMachine(context, { rule: '' });
    for (const [name, text] of Object.entries(filesFor(host))) machine.put(`/run/shop/${name}`, text);
    const shop = machine.outside('/run/shop');
    cpSync(MODULES, join(shop, 'node_modules'), { recursive: true, verbatimSymlinks: true });
    symlinkSync('/run/app', join(shop, 'node_modules/hostwright'));
    execFileSync('chown', ['-hR', String(UID), shop]);

    // In a network of its own the port is free, and no name can come from DNS.
    const isolated = [
      'unshare',
      '-n',
      'sh',
      '-ec',
      'PATH=$PATH:/usr/sbin:/sbin ip link set lo up; cd /run/shop; exec "$@"',
      'sh',
    ];
    const user = ['setpriv', `--reuid=${UID}`, `--regid=${UID}`, '--clear-groups', '--no-new-privs'];
    const script = command('run', '--rootless', '--', NODE, 'node_modules/@playwright/test/cli.js', 'test');
    const ran = await machine.asRoot([...isolated, ...user, ...script]);
    expect(ran, ran.stdout + ran.stderr).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('3 passed'),
      stderr: '',
    });
    expect([textOf(machine.file), machine.sudoLog()]).toEqual([LOCALHOST, []]);
  },
);
