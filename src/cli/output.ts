// Results go to standard output, and everything else to standard error.
import fs from 'node:fs';
import { codeOf, messageOf } from '../errors.ts';
import { toJson } from '../formats/json-output.ts';
import { platform } from '../platform/current.ts';
import { withoutCredentialsOf } from '../url.ts';
import { FAILED } from './exit.ts';
import { stopProgress } from './progress.ts';

type Stream = 'stdout' | 'stderr';

const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };
export type Style = keyof typeof STYLES;

/** Streams that have been taken into use. The others are written directly, which saves loading them. */
const inUse = new Set<Stream>();
const broken = new Set<Stream>();

function write(name: Stream, text: string | Uint8Array): void {
  stopProgress();
  let rest = typeof text === 'string' ? Buffer.from(text) : text;
  while (rest.length > 0 && !inUse.has(name) && platform().rawOutput) {
    try {
      rest = rest.subarray(fs.writeSync(name === 'stdout' ? 1 : 2, rest));
    } catch (error) {
      if (codeOf(error) === 'EAGAIN') break;
      failed(name, error);
      return;
    }
  }
  if (rest.length === 0) return;
  if (!inUse.has(name)) process[name].on('error', (error) => failed(name, error));
  inUse.add(name);
  if (!process[name].destroyed) process[name].write(rest);
}

/** A reader such as `head` may leave early. What is being written to the hosts file must still finish. */
function failed(name: Stream, error: unknown): void {
  broken.add(name);
  if (codeOf(error) === 'EPIPE' || process.exitCode) return;
  process.exitCode = FAILED;
  if (name === 'stdout') complain(`Cannot write the output: ${messageOf(error)}`);
}

export function print(text: string | Uint8Array): void {
  write('stdout', text);
}

/** Prints text as it is made, no faster than it is read. It stops when the reader leaves. */
export async function printPieces(pieces: Iterable<string>): Promise<void> {
  for (const piece of pieces) {
    print(piece);
    if (inUse.has('stdout')) await new Promise((resolve) => process.stdout.write('', resolve));
    if (broken.has('stdout')) return;
  }
}

export function printJson(value: unknown): void {
  print(jsonOf(value));
}

/** What `printJson` prints of an object with one more key, whose text comes in pieces of whole characters. */
export function* jsonWithText(value: object, key: string, pieces: Iterable<string>): Generator<string> {
  const closing = '"\n}\n';
  yield jsonOf({ ...value, [key]: '' }).slice(0, -closing.length);
  for (const piece of pieces) yield toJson(piece).slice(1, -1);
  yield closing;
}

function jsonOf(value: unknown): string {
  return `${toJson(value, 2, (_, part) => (part instanceof RegExp ? String(part) : part))}\n`;
}

/** A message may repeat any argument, and a URL may have been typed in the wrong place. */
export function withoutPasswords(message: string): string {
  return process.argv.slice(2).reduce((text, word) => withoutCredentialsOf(word, text), message);
}

export function printMessage(text: string): void {
  write('stderr', withoutPasswords(text));
}

export function note(text: string): void {
  printMessage(`${harmless(text)}\n`);
}

export function warn(text: string): void {
  warnOfAll([text]);
}

export function warnOfAll(texts: readonly string[]): void {
  if (texts.length === 0) return;
  const label = paint('yellow', 'warning:', 'stderr');
  printMessage(texts.map((text) => `${label} ${harmless(text)}\n`).join(''));
}

export function complain(text: string): void {
  printMessage(`${paint('red', 'error:', 'stderr')} ${text.split('\n').map(harmless).join('\n')}\n`);
}

export function hasColour(stream: Stream = 'stdout'): boolean {
  return process[stream].isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
}

export function paint(style: Style | undefined, text: string, stream: Stream = 'stdout'): string {
  if (style === undefined || !hasColour(stream)) return text;
  const [on, off] = STYLES[style];
  return `\x1b[${on}m${text}\x1b[${off}m`;
}

/** Text from a file must not be able to steer the terminal. */
export function harmless(text: string): string {
  return text.replace(/[\0-\x08\n-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g, '\ufffd');
}

export function printDiff(diff: string): void {
  for (const piece of shownDiff([diff])) print(piece);
}

/** Takes pieces of whole lines. Only a diff for a terminal is changed. One for a pipe must still apply. */
export function* shownDiff(pieces: Iterable<string>): Generator<string> {
  const styles: Record<string, Style> = { '+': 'green', '-': 'red', '@': 'cyan' };
  let headings = 2;
  const painted = (line: string): string => paint(headings-- > 0 ? 'bold' : styles[line.charAt(0)], harmless(line));
  for (const piece of pieces) yield process.stdout.isTTY ? piece.split(/\r?\n/).map(painted).join('\n') : piece;
}

export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
