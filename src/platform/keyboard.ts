import { spawnSync } from 'node:child_process';
import { isatty } from 'node:tty';
import { attempt } from '../errors.ts';
import { statFields } from './owner.ts';

/** Whether this process is in the foreground of a terminal, where Ctrl-C reaches its whole group. */
export function hasKeyboard(): boolean {
  if (![0, 1, 2].some(isatty)) return false;
  const [group, foreground] = attempt(groupsFromProc) ?? groupsFromPs();
  // If we cannot tell, the answer is no: passing on a second SIGINT does less harm than losing one.
  return !!group && group === foreground;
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
