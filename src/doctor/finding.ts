import type { ProblemCode } from '../document/check/problem.ts';

export type Cause =
  | ProblemCode
  | 'unreadable'
  | 'not-in-file'
  | 'disabled'
  | 'line-skipped'
  | 'other-file'
  | 'cache'
  | 'nsswitch'
  | 'no-answer'
  | 'mismatch'
  | 'wsl'
  | 'mdns-local'
  | 'proxy'
  | 'port-closed'
  | 'other-address'
  | 'generated-file'
  | 'dns-client'
  | 'defender'
  | 'dead-lock'
  | 'held-lock'
  | 'dead-lease'
  | 'interrupted-write';

export interface Finding {
  /** A problem does harm now. A note is something that may, later or in some programs. */
  severity: 'problem' | 'note';
  code: Cause;
  message: string;
  fix: string;
  /** The line of the file that it concerns. */
  line?: number;
}

export function problem(code: Cause, message: string, fix: string, line?: number): Finding {
  return { severity: 'problem', code, message, fix, ...(line !== undefined && { line }) };
}

/** A problem if it `harms`, and otherwise a note. */
export function problemIf(harms: boolean, ...parts: Parameters<typeof problem>): Finding {
  return { ...problem(...parts), severity: harms ? 'problem' : 'note' };
}

export function note(...parts: Parameters<typeof problem>): Finding {
  return problemIf(false, ...parts);
}

/** Our errors and warnings say what happened in their first sentence, and what to do in the rest. */
export function causeAndFix(text: string, otherwise: string): [message: string, fix: string] {
  const [, message = text, fix = otherwise] = /^([^"]*?\.) ([A-Z].*)$/s.exec(text) ?? [];
  return [message, fix];
}
