import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { isatty } from 'node:tty';
import { attempt } from '../errors.ts';
import { statFields } from './owner.ts';

/** Whether this process is in the foreground of a terminal, where Ctrl-C reaches its whole group. */
export function hasKeyboard(): boolean {
  // If we cannot tell, the answer is no: passing on a second SIGINT does less harm than losing one.
  return [0, 1, 2].some(isatty) && isInForeground() === true;
}

/** sudo and doas ask on the terminal itself, whatever the standard streams are. In the background that would stop them. */
export function canAskOnTerminal(): boolean {
  const hasTerminal = attempt(() => fs.closeSync(fs.openSync('/dev/tty', 'r')) ?? true) === true;
  return hasTerminal && isInForeground() !== false;
}

function isInForeground(): boolean | undefined {
  const [group, foreground] = attempt(groupsFromProc) ?? groupsFromPs();
  return group ? group === foreground : undefined;
}

function groupsFromProc(): (string | undefined)[] {
  const [, , group, , , foreground] = statFields('/proc/self/stat');
  return [group, foreground];
}

function groupsFromPs(): string[] {
  const args = ['-o', 'pgid=', '-o', 'tpgid=', '-p', String(process.pid)];
  const { stdout } = spawnSync('/bin/ps', args, { encoding: 'utf8', timeout: 5000 });
  return stdout?.match(/-?\d+/g) ?? [];
}
