import type { Browser } from 'playwright-core';
import { expect } from 'vitest';
import { findProgram } from '../../src/platform/programs.ts';
import { needs } from '../support/needs.ts';
import { textOf } from '../support/scratch.ts';
import { serve } from './rig.ts';
import { SAMPLE } from './sample.ts';

export const SLOW = { timeout: 180_000 };
let launched: Promise<Browser> | undefined;

export async function closeBrowser() {
  await (await launched)?.close();
  launched = undefined;
}

export async function visit(context, content = SAMPLE, options = {}, start = serve) {
  needs(context, 'time', 'chromium');
  const { chromium } = await import('playwright-core');
  launched ??= chromium.launch({ executablePath: findProgram('chromium') });
  const server = await start(content);
  const page = await (await launched).newPage({ reducedMotion: 'reduce', ...options });
  page.setDefaultTimeout(60_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security|Trusted/.test(message.text()) && faults.push(message.text()));
  page.on(
    'request',
    (request) => /^http/.test(request.url()) && !request.url().startsWith(server.url) && faults.push(request.url()),
  );
  context.onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(server.url);
  const role = (kind, name) => page.getByRole(kind, { name, exact: true });
  const press = (name) => role('button', name).click();
  return {
    ...server,
    page,
    role,
    press,
    fill: (label, text) => page.getByRole('dialog').getByLabel(label, { exact: true }).fill(text),
    sees: (text) => page.getByText(text).first().waitFor(),
    holds: (text) => expect.poll(() => textOf(server.file), { timeout: 30_000 }).toBe(text),
    lists: (names) =>
      expect.poll(() => page.locator('.names > :first-child').allTextContents(), { timeout: 30_000 }).toEqual(names),
    async apply() {
      await press('Apply');
      await page.getByRole('dialog').waitFor({ state: 'detached' });
    },
  };
}
