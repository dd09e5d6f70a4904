import type fs from 'node:fs';
import { parse, TomlError } from 'smol-toml';
import { decodeSaved } from '../document/syntax/saved.ts';
import { cannot, HostsError } from '../errors.ts';
import { readSmallFile } from './small-file.ts';

const MAX_MIB = 1;

const REASONS = {
  ENOENT: 'there is no such file',
  EACCES: 'permission denied',
  EISDIR: 'it is a directory',
};

/**
 * `vet` may refuse the file. It sees the one that is read, whatever happens to the path meanwhile.
 *
 * Throws `ERR_BAD_CONFIG`, or the system's code when the file cannot be read.
 */
export function readToml(path: string, vet?: (stats: fs.Stats) => void): Record<string, unknown> {
  const text = decode(path, readBytes(path, vet));
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    // The rest of the parser's message, and so its error as a cause, would show lines that may hold a secret.
    const reason = error.message.split('\n')[0]?.replace(/^Invalid TOML document: /, '');
    const hint = hintFor(text.split('\n')[error.line - 1] ?? '', reason ?? '');
    throw badConfig(`${path}:${error.line}:${error.column}`, `This is not valid TOML: ${reason}.${hint}`);
  }
}

export function badConfig(place: string, message: string): HostsError {
  return new HostsError('ERR_BAD_CONFIG', `${place}: ${message}`);
}

function readBytes(path: string, vet?: (stats: fs.Stats) => void): Buffer {
  try {
    return readSmallFile(path, MAX_MIB, vet);
  } catch (error) {
    throw error instanceof HostsError ? error : cannot(`read ${path}`, error, REASONS, 'ERR_BAD_CONFIG');
  }
}

function decode(path: string, bytes: Buffer): string {
  const { text, lossy } = decodeSaved(bytes);
  if (text.includes('\0')) throw badConfig(path, 'The file is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  // An unknown code page does no harm in a comment. In a path or a command it would be a guess.
  const lost = lossy ? text.split('\n').findIndex((line) => /^(?!\s*#).*\ufffd/.test(line)) : -1;
  if (lost !== -1) throw badConfig(`${path}:${lost + 1}`, 'This line is not UTF-8. Save the file as UTF-8.');
  return text;
}

function hintFor(line: string, reason: string): string {
  if (/[\u2018\u2019\u201c\u201d]/.test(line)) return ' The line has curly quotes: use straight ones.';
  if (/[\xa0\u2000-\u200d\u202f\u2060\u3000]/.test(line))
    return ' The line has a no-break or invisible space: retype it.';
  if (/escape/.test(reason)) return " Write a Windows path in 'single quotes'.";
  return /^[^"'#]*=\s*[^\s"'[{]/.test(line) ? ' Text needs "quotes".' : '';
}
