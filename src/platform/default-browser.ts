// The program that opens http addresses. The one that opens .html files is often an editor.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt } from '../errors.ts';

const PATIENCE = 5000;
const WINDOWS_CHOICE = 'HKCU\\Software\\Microsoft\\Windows\\Shell\\Associations\\UrlAssociations\\http\\UserChoice';
const MACOS_CHOICES = 'Library/Preferences/com.apple.LaunchServices/com.apple.launchservices.secure.plist';

/** What a program prints, or nothing if it fails. */
export function outputOf(program: string, ...args: string[]): string {
  const run = (): Buffer => execFileSync(program, args, { stdio: ['ignore', 'pipe', 'ignore'], timeout: PATIENCE });
  return attempt(run)?.toString().trim() ?? '';
}

/** The command of the desktop entry that handles http, with the file in the place of the address. */
export function desktopBrowser(file: string): string[] {
  const { XDG_DATA_HOME, XDG_DATA_DIRS } = process.env;
  const id = outputOf('/usr/bin/env', 'xdg-mime', 'query', 'default', 'x-scheme-handler/http');
  const shared = (XDG_DATA_DIRS || '/usr/local/share:/usr/share').split(':');
  const entry = [XDG_DATA_HOME || path.join(os.homedir(), '.local/share'), ...shared]
    .filter((directory) => path.isAbsolute(directory))
    .map((directory) => attempt(() => fs.readFileSync(path.join(directory, 'applications', id), 'utf8')))
    .find(Boolean);
  const command = /^Exec=(.+)/m.exec(entry ?? '')?.[1] ?? 'x-www-browser';
  const words = Array.from(command.matchAll(/"([^"]*)"|\S+/g), ([word, quoted]) => quoted ?? word);
  const at = words.findIndex((word) => /^%[uf]$/i.test(word));
  return words.toSpliced(at === -1 ? words.length : at, 1, file).filter((word) => !/^%\w$/.test(word));
}

export function macosBrowser(file: string): string[] {
  const choices = outputOf('/usr/bin/plutil', '-convert', 'json', '-o', '-', path.join(os.homedir(), MACOS_CHOICES));
  const handlers: Record<string, string>[] = attempt(() => JSON.parse(choices).LSHandlers) ?? [];
  const chosen = handlers.find((handler) => handler.LSHandlerURLScheme === 'http')?.LSHandlerRoleAll;
  return ['/usr/bin/open', '-b', chosen ?? 'com.apple.Safari', file];
}

/** Its path as Windows spells it. `reg` is the path of reg.exe. */
export function windowsBrowser(reg: string): string | undefined {
  const read = (...query: string[]): string => /REG_SZ\s+(.*)/.exec(outputOf(reg, 'query', ...query))?.[1] ?? '';
  const kind = read(WINDOWS_CHOICE, '/v', 'ProgId') || 'http';
  return /^"?(.+?\.exe)\b/i.exec(read(`HKCR\\${kind}\\shell\\open\\command`, '/ve'))?.[1];
}
