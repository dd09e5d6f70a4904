// What Linux and macOS start from, and what any other system gets.
import fs from 'node:fs';
import { copyWith } from './attributes.ts';
import { desktopBrowser } from './default-browser.ts';
import type { Elevator } from './elevation/way.ts';
import { outputOf } from './output.ts';
import type { Platform } from './platform.ts';

// Each daemon's socket shows that it runs.
const CACHES = [
  ['systemd-resolved', '/run/systemd/resolve/io.systemd.Resolve', 'resolvectl', 'flush-caches'],
  ['nscd', '/var/run/nscd/socket', 'nscd', '--invalidate=hosts'],
] as const;

const STORES = [
  [
    '/nix/store/',
    'it is in the Nix store, which must not change. On NixOS, put the names in networking.hosts and run "nixos-rebuild switch". ' +
      'Or set environment.etc.hosts.mode = "0644" for a copy that can be edited until the next switch or boot',
  ],
  [
    '/gnu/store/',
    'it is in the Guix store, which must not change. Put the names in hosts-service-type, and reconfigure',
  ],
] as const;

export function rootElevator(kind: 'unix' | 'macos'): Elevator | undefined {
  return process.geteuid?.() ? { kind, denials: ['EACCES'], becomesRoot: true } : undefined;
}

export const unix: Platform = {
  hostsFile: () => '/etc/hosts',
  rootState: '/var/lib/hostwright',
  // Not $TMPDIR, which differs between users. /var/tmp outlasts a reboot.
  commonDirectories: (use) => [...(use === 'recovery' ? ['/var/tmp'] : []), '/tmp', '/dev/shm'],
  eol: '\n',
  copyAttributes: (from, to) => copyWith(['--attributes-only', '--preserve=mode,ownership,xattr'], from, to),
  canRename: () => true,
  whySealed: (real) => STORES.find(([store]) => real.startsWith(store))?.[1],
  trustsAccess: true,
  syncsDirectories: true,
  passingErrors: [],
  advice: {
    elevate: 'Run it again with --sudo, or the option sudo: true',
    liftReadOnly: 'chmod u+w',
    notPermitted:
      'it is immutable or append-only. Lift that with "chattr -i -a" on Linux or "chflags noschg,nouchg" on macOS',
  },
  reloadAdvice: 'Send a running server SIGHUP',
  async startOf(pid) {
    const elapsed = await outputOf('/bin/ps', '-o', 'etime=', '-p', String(pid));
    const [, days = 0, hours = 0, minutes, seconds] = /^(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)$/.exec(elapsed) ?? [];
    return Date.now() - 1000 * (((Number(days) * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds));
  },
  signals: ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR1', 'SIGUSR2'],
  sendsSignals: true,
  quoteForShell: (word) => `'${word.replaceAll("'", "'\\''")}'`,
  rawOutput: true,
  elevator: () => rootElevator('unix'),
  runningCaches: () =>
    CACHES.filter(([, socket]) => fs.existsSync(socket)).map(([name, , ...command]) => ({ name, commands: [command] })),
  systemDirectories: () => ['/usr/bin', '/usr/sbin', '/bin', '/sbin', '/run/current-system/sw/bin'],
  programSuffixes: [''],
  shell: () => true,
  // Without a desktop, it could be a text browser that nobody sees.
  opener: (file) => (process.env.DISPLAY || process.env.WAYLAND_DISPLAY ? desktopBrowser(file) : undefined),
  namedZones: true,
};
