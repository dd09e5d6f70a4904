import { expect, test } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { scriptArguments, start } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

test('each step says what it did, and a dozen flips push no deleted block out', async () => {
  const hosts = new Hosts({ hostsFile: scratchFile(`${LOCALHOST}# old\n::2 a.test\n# end old\n`), backup: true });
  await hosts.replace([], { block: 'old' }).flush();
  await hosts.add('10.0.0.1', 'shop.test').flush();
  for (let flips = 0; flips < 12; flips++) await hosts.toggle('shop.test').flush();
  const summaries = (await hosts.backups()).map(({ summary }) => summary);
  expect(summaries.slice(-3)).toEqual(['Switched shop.test off', 'Added shop.test', 'Deleted block old']);
});

test.skipIf(process.platform === 'win32').each([
  ['SIGINT', 0],
  ['SIGKILL', 1],
])('%s between the backup and the write leaves no step that never happened', async (signal, left) => {
  const hostsFile = scratchFile(LOCALHOST);
  const code = `
    const fs = (await import('node:fs')).default;
    const { renameSync } = fs;
    fs.renameSync = (from, to) => {
      renameSync(from, to);
      if (to.endsWith('.hosts')) process.kill(process.pid, '${signal}');
    };
    await new Hosts({ hostsFile: ${JSON.stringify(hostsFile)}, backup: true }).add('::2', 'lost.test').flush();`;
  await start(process.execPath, scriptArguments(code)).done;
  const hosts = new Hosts({ hostsFile, backup: true });
  expect([textOf(hostsFile), (await hosts.backups()).length]).toEqual([LOCALHOST, left]);
  await hosts.add('::2', 'a.test').flush();
  expect(await hosts.backups()).toMatchObject([{ summary: 'Added a.test' }]);
});
