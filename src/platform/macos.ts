import fs from 'node:fs';
import { copyWith } from './attributes.ts';
import { macosBrowser } from './default-browser.ts';
import type { Platform } from './platform.ts';
import { rootElevator, unix } from './unix.ts';

const FLUSH = ['dscacheutil -flushcache', 'killall -HUP mDNSResponder'];

export const macos: Platform = {
  ...unix,
  realHostsFile: '/private/etc/hosts',
  readsAliases: true,
  settingsHome: 'Library/Application Support',
  async copyAttributes(from, to) {
    // This `cp` cannot leave the content out.
    const copied = await copyWith(['-p'], from, to);
    if (copied) fs.truncateSync(to);
    return copied;
  },
  elevator: () => rootElevator('macos'),
  runningCaches: () => [{ name: 'macOS', commands: FLUSH.map((command) => command.split(' ')) }],
  opener: macosBrowser,
  localNameCaveat: 'macOS asks multicast DNS about .local names, which can delay each lookup by seconds',
};
