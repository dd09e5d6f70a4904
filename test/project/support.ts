import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hostwright } from '../support/processes.ts';
import { scratchDirectory, scratchFile } from '../support/scratch.ts';

export const SHOP = {
  names: { 'shop.test': 'loopback', 'api.shop.test': 'loopback', 'db.shop.test': '10.0.0.5' },
  variants: { staging: { 'api.shop.test': '10.20.0.5' } },
};

/** A checkout with these names in its package.json, and a hosts file. */
export function checkout(config: unknown = SHOP, hostsFile = scratchFile(), cwd = scratchDirectory()) {
  const configure = (hostwright: unknown) => writeFileSync(join(cwd, 'package.json'), JSON.stringify({ hostwright }));
  configure(config);
  const run = (args: string[], env = {}) => hostwright(args, { cwd, env: { HOSTWRIGHT_FILE: hostsFile, ...env } });
  return { cwd, hostsFile, configure, run, options: { cwd, hostsFile } };
}

export const node = (code: string) => ['--', process.execPath, '-e', code];
