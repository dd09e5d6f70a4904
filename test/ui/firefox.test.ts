// The page's main path in real Firefox.
import { expect, test } from 'vitest';
import { firefox } from '../support/firefox.ts';
import { LOCALHOST, textOf } from '../support/scratch.ts';
import { serve } from './rig.ts';
import { SLOW } from './visit.ts';

const ENTER = '\ue007';

test('in Firefox, an entry is added, switched, deleted and brought back', SLOW, async (context) => {
  const { open, find, click, type } = await firefox(context);
  const { url, file } = await serve(LOCALHOST);
  const holds = (line) => expect.poll(() => textOf(file), { timeout: 60_000 }).toBe(LOCALHOST + line);
  await open(url);
  await click('//button[.="Add entry"]');
  await type('[placeholder="127.0.0.1"]', '10.0.0.1');
  await type('[placeholder="app.test"]', 'a.test');
  await type('[placeholder="app.test"]', ENTER);
  await holds('10.0.0.1 a.test\n');
  await find('//p[.="Added a.test"]');
  await click('.switch[aria-label="a.test at 10.0.0.1"]');
  await find('//p[.="Switched a.test off"]');
  await find('.verdict.off');
  await type('[aria-label="Delete a.test at 10.0.0.1"]', ENTER);
  await holds('');
  await find('//p[.="Removed a.test"]');
  await click('//header/button[.="Undo"]');
  await find('//p[starts-with(., "Takes back “Removed a.test”")]');
  await click('//button[.="Apply"]');
  await holds('# 10.0.0.1 a.test\n');
});
