import { spawn } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

// Never searched for on $PATH, because this may run as root.
const CP = ['/bin/cp', '/usr/bin/cp', '/run/current-system/sw/bin/cp'];
const OWN_DESCRIPTORS = '/proc/self/fd/';

/** Node has no calls for ACLs and extended attributes, so the system's `cp` copies them. Says whether that worked. */
export async function copyWith(flags: string[], from: string, to: string): Promise<boolean> {
  const cp = CP.find((candidate) => fs.existsSync(candidate));
  if (cp === undefined) return false;
  // `to` may lead through a descriptor of ours, which means nothing to a child unless it is passed on.
  const pinned = to.startsWith(OWN_DESCRIPTORS) ? fs.openSync(path.dirname(to), fs.constants.O_DIRECTORY) : undefined;
  try {
    const destination = pinned === undefined ? to : `${OWN_DESCRIPTORS}3/${path.basename(to)}`;
    const stdio = ['ignore', 'ignore', 'ignore', pinned ?? 'ignore'] as const;
    const child = spawn(cp, [...flags, '--', from, destination], { stdio: [...stdio], env: {} });
    return await new Promise<boolean>((resolve) => {
      child.on('error', () => resolve(false)).on('exit', (status) => resolve(status === 0));
    });
  } finally {
    if (pinned !== undefined) fs.closeSync(pinned);
  }
}
