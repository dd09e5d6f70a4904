import { spawnSync } from 'node:child_process';
import { HostsError } from '../errors.ts';
import type { DnsCache } from './platform.ts';
import { findProgram, findSystemProgram } from './programs.ts';

interface Flush {
  /** Makes the command line that runs a command with more rights. */
  wrap?(words: string[]): string[];
  /** Appended to the error message if the flush fails. */
  advice?: string;
}

/** Throws `ERR_FLUSH`. */
export function flushCache({ name, commands }: DnsCache, { wrap, advice = '' }: Flush = {}): void {
  for (const command of commands) {
    const [tool = '', ...args] = command;
    // Our PATH may hold a project's programs, so root runs only a program from the system's directories, or one that sudo finds.
    const words = [findSystemProgram(tool) ?? tool, ...args];
    const fault = faultOf(wrap?.(words) ?? words);
    if (!fault) continue;
    throw new HostsError(
      'ERR_FLUSH',
      `Cannot flush the cache of ${name}: "${command.join(' ')}" failed (${fault}).${advice}`,
    );
  }
}

function faultOf([program = '', ...args]: string[]): string | undefined {
  const file = findProgram(program);
  if (file === undefined) return `${program} is not installed`;
  const { status, stderr, error } = spawnSync(file, args, {
    windowsHide: true,
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (error) return error.message;
  return status === 0 ? undefined : stderr.trim().split('\n').at(-1) || `status ${status}`;
}
