import { spawnSync } from 'node:child_process';
import { HostsError } from '../../errors.ts';
import { canAskOnTerminal } from '../keyboard.ts';
import { findProgram, findSystemProgram } from '../programs.ts';
import { CANCELLED, NO_DESKTOP, STARTED, type Way } from './way.ts';

const NO_TERMINAL =
  'There is no terminal on which to ask for a password. Run it in one, or allow it with a NOPASSWD rule.';
const USE_TERMINAL = 'Allow it in the dialog, or run it in a terminal.';
const REFUSED = 'the password was not accepted, or this user may not do it';

export function unixWays(file: string): Way[] {
  const desktop = !!(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
  return choose(file, desktop, () => pkexec(findProgram('pkexec')));
}

export function macWays(file: string): Way[] {
  const remote = !!(process.env.SSH_CONNECTION || process.env.SSH_TTY);
  return choose(file, !remote, () => osascript(findSystemProgram('osascript') ?? findProgram('osascript'), file));
}

function choose(file: string, desktop: boolean, systemDialog: () => Way | undefined): Way[] {
  const sudo = findProgram('sudo');
  const program = sudo ?? findProgram('doas');
  const name = sudo ? 'sudo' : 'doas';
  const unattended = program ? withoutPassword(program, name) : undefined;
  if (program && canAskOnTerminal()) {
    const effect = `runs ${name}, which may ask for a password on this terminal`;
    return [{ ...prefixed(program, '--'), name, title: name, effect, asks: 'terminal', unattended }];
  }
  // Nobody would answer a dialog in CI, which often has a virtual display.
  const attended = desktop && /^(|0|false)$/i.test(process.env.CI ?? '');
  if (attended && sudo && process.env.SUDO_ASKPASS && hasAskpass(sudo)) {
    const effect = 'runs sudo, which may ask for a password through SUDO_ASKPASS';
    return [{ ...prefixed(sudo, '-A', '--'), name: 'askpass', title: 'sudo', effect, asks: 'dialog', unattended }];
  }
  // It comes first, so that a rule that needs no password brings up no dialog.
  const ways: Way[] = unattended ? [unattended] : [];
  const dialog = attended && systemDialog();
  if (dialog) ways.push(dialog);
  if (ways.length > 0) return ways;
  throw new HostsError('ERR_SUDO', `Cannot write ${file}: sudo is not installed, nor is doas. Run it as root.`);
}

function withoutPassword(program: string, name: 'sudo' | 'doas'): Way {
  const effect = `runs "${name} -n", which works only where no password is needed, because there is no terminal`;
  const advice = name === 'sudo' ? NO_TERMINAL : NO_TERMINAL.replace('NOPASSWD', 'nopass');
  return { ...prefixed(program, '-n', '--'), name, title: name, effect, asks: 'never', advice };
}

function prefixed(...prefix: string[]): Pick<Way, 'channel' | 'launch'> {
  return { channel: 'stdio', launch: (words) => ({ words: [...prefix, ...words] }) };
}

function pkexec(program: string | undefined): Way | undefined {
  if (!program) return undefined;
  return {
    channel: 'stdio',
    launch: (words) => ({
      // pkexec has no `--`, and needs none before an absolute path. Its built-in agent would need a terminal.
      words: [program, '--disable-internal-agent', ...words],
      // pkexec refuses a caller whose shell is not in /etc/shells, as one from Nix or Homebrew is not.
      env: { ...process.env, SHELL: undefined },
    }),
    name: 'pkexec',
    title: 'pkexec',
    effect: "asks in polkit's dialog, through pkexec",
    asks: 'dialog',
    reason: (status, complaint) => {
      if (status === 126) return CANCELLED;
      if (complaint.includes('No authentication agent')) return 'no polkit agent runs that could show a dialog';
      return complaint.includes('Not authorized') ? REFUSED : undefined;
    },
    advice: USE_TERMINAL,
  };
}

// The command and the prompt are arguments, so AppleScript never parses them.
const APPLESCRIPT = [
  'on run argv',
  'do shell script (item 1 of argv) with prompt (item 2 of argv) with administrator privileges',
  'end run',
].flatMap((line) => ['-e', line]);

function osascript(program: string | undefined, file: string): Way | undefined {
  if (!program) return undefined;
  return {
    name: 'osascript',
    title: 'the administrator dialog',
    effect: 'asks in the administrator dialog of macOS',
    asks: 'dialog',
    // `do shell script` has no standard input, and returns once nothing holds its output open.
    channel: 'socket',
    launch(words) {
      const quoted = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
      const command = `${quoted} </dev/null >/dev/null 2>&1 & echo ${STARTED}`;
      return { words: [program, ...APPLESCRIPT, command, `hostwright wants to change ${file}.`], cwd: '/' };
    },
    // AppleScript's error numbers, unlike its messages, are the same in every language.
    reason: (_, complaint) => {
      if (/\((-128|-60006)\)/.test(complaint)) return CANCELLED;
      if (complaint.includes('(-60005)')) return REFUSED;
      return complaint.includes('(-60007)') ? NO_DESKTOP : undefined;
    },
    advice: USE_TERMINAL,
  };
}

/** sudo-rs has `-A` from 0.2.11 on. Some of its versions print theirs as an error. */
function hasAskpass(sudo: string): boolean {
  const { stdout, stderr } = spawnSync(sudo, ['--version'], { encoding: 'utf8', timeout: 5000 });
  return !/^sudo-rs 0\.(1\.\d+|2\.(\d|10))\b/m.test(`${stdout}\n${stderr}`);
}
