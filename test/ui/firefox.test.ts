// The main path in the system's Firefox, which Playwright drives over WebDriver BiDi.
import { expect, test } from 'vitest';
import { findProgram } from '../../src/platform/programs.ts';
import { needs } from '../support/needs.ts';
import { LOCALHOST, textOf } from '../support/scratch.ts';
import { serve } from './rig.ts';
import { SLOW } from './visit.ts';

test('in Firefox, an entry is added, switched, deleted and brought back', SLOW, async (context) => {
  needs(context, 'time', 'firefox-esr');
  const { firefox } = await import('playwright-core');
  const { url, file } = await serve(LOCALHOST);
  const browser = await firefox.launch({
    channel: 'moz-firefox',
    executablePath: findProgram('firefox-esr'),
    // With this, Firefox refuses to connect to any other host.
    env: { ...process.env, MOZ_DISABLE_NONLOCAL_CONNECTIONS: '1', MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' },
    firefoxUserPrefs: { 'services.settings.server': 'data:,', 'network.dns.disabled': true },
  });
  context.onTestFinished(() => browser.close());
  // Firefox has no command to emulate these.
  const page = await browser.newPage({ colorScheme: null, reducedMotion: null, forcedColors: null, contrast: null });
  const control = (kind, name) => page.getByRole(kind, { name, exact: true });
  const holds = (line) => expect.poll(() => textOf(file), { timeout: 60_000 }).toBe(LOCALHOST + line);
  await page.goto(url);
  await control('button', 'Add entry').click();
  await page.getByLabel('Address', { exact: true }).fill('10.0.0.1 a.test');
  await page.keyboard.press('Enter');
  await holds('10.0.0.1 a.test\n');
  await control('switch', 'a.test at 10.0.0.1').click();
  await page.locator('.verdict.off').waitFor();
  await control('button', 'Delete a.test at 10.0.0.1').press('Enter');
  await holds('');
  await page.locator('.list:focus').waitFor();
  await page.locator('header').getByRole('button', { name: 'Undo' }).click();
  await page.getByText('Takes back “Removed a.test”').waitFor();
  await control('button', 'Apply').click();
  await holds('# 10.0.0.1 a.test\n');
});
