import { expect, test } from 'vitest';
import { defenderFindings } from '../../src/doctor/defender.ts';
import { openFile } from '../../src/doctor/file.ts';
import { usePlatform } from '../../src/platform/current.ts';
import { linux } from '../../src/platform/linux.ts';
import { scratchFile } from '../support/scratch.ts';

test.for([
  ['0.0.0.0 a.test Watson.Microsoft.com\n', undefined, true, 'Watson.Microsoft.com'],
  ['', 'events.data.microsoft.com', true, 'events.data.microsoft.com'],
  ['# 0.0.0.0 microsoft.com\n0.0.0.0 notmicrosoft.com\n', undefined, true, undefined],
  ['0.0.0.0 microsoft.com\n', 'a.test', true, undefined],
  ['0.0.0.0 microsoft.com\n', undefined, false, undefined],
])('in %j, asked about %s, as the file of Windows: %s', async ([text, name, isWindows, named], context) => {
  const file = scratchFile(text);
  usePlatform({ ...linux, windowsHostsFile: () => (isWindows ? file : '/absent') });
  context.onTestFinished(() => usePlatform(undefined));
  const messages = defenderFindings(await openFile(file), name).map(({ message }) => message);
  expect(messages).toEqual(named ? [expect.stringMatching(`${named}.*HostsFileHijack`)] : []);
});
