/** How a process gets an administrator's rights on this system. */
export type Elevator = ({ kind: 'unix' | 'macos' | 'windows' } | { kind: 'wsl'; distribution: string | undefined }) & {
  /** The error codes that elevation may overcome. */
  denials: string[];
  /** Whether the helper runs as another user, who has other backups. */
  becomesRoot: boolean;
};

/** One program that starts another with more rights. */
export interface Way {
  name: 'sudo' | 'askpass' | 'osascript' | 'pkexec' | 'doas' | 'uac';
  /** Its name in a message. */
  title: string;
  /** Completes "A write …". */
  effect: string;
  asks: 'terminal' | 'dialog' | 'never';
  /** With a `socket` or a named `pipe`, the program prints `STARTED` and ends, and the helper calls back. */
  channel: 'stdio' | 'socket' | 'pipe';
  launch(words: string[]): Launch;
  /** Why no helper came, if this way knows better than the last line of the error output. */
  reason?(status: number | null, complaint: string): string | undefined;
  /** For a way that asks: the same program, with the flag that forbids a prompt. */
  unattended?: Way;
  /** What to do about a failure. */
  advice?: string;
}

export interface Launch {
  words: string[];
  env?: NodeJS.ProcessEnv;
  cwd?: string;
}

/** The cause of an `ERR_SUDO` after a person was asked. Trying again by a timer would nag them. */
export class Declined extends Error {}

export const STARTED = 'hostwright-started';
export const CANCELLED = 'the prompt was cancelled';
export const NO_DESKTOP = 'this session has no desktop on which to ask';
