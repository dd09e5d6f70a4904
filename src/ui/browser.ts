// Every user can read a process's arguments, so the browser is given a private file that leads to the address.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { attempt, messageOf } from '../errors.ts';
import { platform } from '../platform/current.ts';
import { findProgram } from '../platform/programs.ts';

const NAME = 'hostwright.html';

/** Returns what removes the file. `failed` gets a sentence that says why no browser came. */
export function openBrowser(url: string, failed: (why: string) => void): () => void {
  let directory: string | undefined;
  const remove = (): void => void attempt(() => directory && fs.rmSync(directory, { recursive: true, force: true }));
  try {
    const { BROWSER, SUDO_USER } = process.env;
    if (SUDO_USER && process.geteuid?.() === 0) throw new Error('it would run as root');

    // A browser in a snap has a /tmp of its own, and cannot read hidden directories.
    const parent = fs.existsSync(path.join(os.homedir(), 'snap')) ? os.homedir() : os.tmpdir();
    directory = fs.mkdtempSync(path.join(parent, 'hostwright-ui-'));
    const page = `<!doctype html><meta http-equiv="refresh" content="0;url=${url}"><a href="${url}">Open hostwright</a>\n`;
    const file = path.join(directory, NAME);
    fs.writeFileSync(file, page, { mode: 0o600 });
    const chosen = BROWSER ? findProgram(BROWSER) : undefined;
    const [name, ...args] = chosen ? [chosen, file] : (platform().opener(file) ?? []);
    const program = name && findProgram(name);
    if (!program) throw new Error(name ? `${name} is not installed` : 'there is no desktop');
    spawn(program, args, { stdio: 'ignore', detached: true })
      .on('error', (error) => failed(`Opened no browser: ${messageOf(error)}.`))
      .unref();
  } catch (error) {
    remove();
    failed(`Opened no browser: ${messageOf(error)}.`);
  }
  return remove;
}
