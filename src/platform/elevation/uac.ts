// The prompt of User Account Control, from Windows and from WSL.
import os from 'node:os';
import path from 'node:path';
import { HostsError } from '../../errors.ts';
import { windowsSystem } from '../windows-drives.ts';
import { CANCELLED, type Launch, NO_DESKTOP, STARTED, type Way } from './way.ts';

// WSL keeps only the low byte of a status, so Windows' own numbers would not do.
const REASONS: Record<number, string> = { 3: CANCELLED, 4: NO_DESKTOP };

// The text is fixed, and has no double quote for a command line to mangle. Paths come in variables, as data.
// Start-Process keeps only the wording of the system's error, so that is compared with this system's own.
// Constrained language mode forbids making that exception, and calling the console. The wording is then passed on.
const SCRIPT = [
  'if (-not [Environment]::UserInteractive) { exit 4 };',
  'try { Start-Process -FilePath $env:HOSTWRIGHT_PROGRAM -ArgumentList $env:HOSTWRIGHT_ARGUMENTS',
  `-Verb RunAs -WindowStyle Hidden -ErrorAction Stop; '${STARTED}' }`,
  'catch { $said = $_.Exception.Message; try {',
  'if ($said.Contains((New-Object ComponentModel.Win32Exception 1223).Message)) { exit 3 };',
  'if ($said.Contains((New-Object ComponentModel.Win32Exception 1459).Message)) { exit 4 }',
  '} catch {}; $said; exit 1 }',
].join(' ');

const UAC = {
  name: 'uac',
  title: 'UAC',
  effect: 'asks in a prompt of User Account Control',
  asks: 'dialog',
  reason: (status) => REASONS[status ?? 0],
  advice: 'Allow it at the prompt, or run it in a terminal that was started as administrator.',
} satisfies Partial<Way>;

export function windowsWays(): Way[] {
  const system = path.win32.join(process.env.SystemRoot || 'C:\\Windows', 'System32');
  return [{ ...UAC, channel: 'pipe', launch: ([program = '', ...args]) => runAs(path.win32, system, program, args) }];
}

/** Windows may have no Node, so the helper is this one, in a session of WSL that has an administrator's token. */
export function wslWays(file: string, distribution: string | undefined): Way[] {
  if (!distribution) {
    const why = 'the name of the distribution is unknown, as happens under sudo. Run hostwright itself without sudo';
    throw new HostsError('ERR_SUDO', `Cannot write ${file} through UAC: ${why}.`);
  }
  const { here, there } = windowsSystem();
  const session = ['--distribution', distribution, '--user', os.userInfo().username, '--exec'];
  const launch = (words: string[]): Launch => {
    const launched = runAs(path.posix, here, `${there}\\wsl.exe`, [...session, ...words]);
    // Only the variables that WSLENV lists reach a Windows program.
    const WSLENV = [process.env.WSLENV, 'HOSTWRIGHT_PROGRAM', 'HOSTWRIGHT_ARGUMENTS'].filter(Boolean).join(':');
    return { ...launched, env: { ...launched.env, WSLENV } };
  };
  return [{ ...UAC, channel: 'socket', launch }];
}

function runAs({ join }: typeof path.posix, system: string, program: string, args: string[]): Launch {
  const powershell = join(system, 'WindowsPowerShell', 'v1.0', 'powershell.exe');
  // PowerShell 7 leaves its own modules there, which Windows PowerShell cannot load.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^PSModulePath$/i.test(name)));
  return {
    words: [powershell, '-NoProfile', '-NonInteractive', '-Command', SCRIPT],
    // Start-Process would join a list with blanks and quote nothing.
    env: { ...env, HOSTWRIGHT_PROGRAM: program, HOSTWRIGHT_ARGUMENTS: args.map(quoteArgument).join(' ') },
    // It reads the working directory as a pattern, and an administrator may not see the user's network drives.
    cwd: system,
  };
}

/** The inverse of `CommandLineToArgvW`. wsl.exe would keep needless quotes around the values of its own options. */
function quoteArgument(word: string): string {
  return /^[^\s"]+$/.test(word) ? word : `"${word.replace(/(\\*)"/g, '$1$1\\"').replace(/(\\+)$/, '$1$1')}"`;
}
