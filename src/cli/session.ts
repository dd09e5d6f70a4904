// From flags to a `Hosts`, and from its queue to the screen.
import { type Entry, entriesNamed } from '../document/query/entries.ts';
import { entriesInPieces } from '../document/query/results.ts';
import { Table } from '../document/table/table.ts';
import { invalid } from '../errors.ts';
import { Hosts } from '../hosts/hosts.ts';
import { type Contents, readContents } from '../hosts/read.ts';
import type { PreviewInPieces, UpdateResult } from '../hosts/result.ts';
import { type HostsOptions, toSettings } from '../hosts/settings.ts';
import { afterWrite } from './after-write.ts';
import { hostsFileOf, type ReadFlags, type WriteFlags } from './flags.ts';
import { harmless, jsonWithText, note, print, printJson, printPieces, shownDiff, warnOfAll } from './output.ts';
import { showProgress } from './progress.ts';

/** The lines that say what a command did. */
type Summarize = (result: UpdateResult) => string | string[] | undefined;

let written = false;

/** Whether this process has changed a hosts file for a command. */
export function hasWritten(): boolean {
  return written;
}

export function optionsOf(flags: WriteFlags): HostsOptions {
  if (flags.block === '') throw invalid('--block needs a name, but it is empty.');
  if (flags.keepOff && flags.block === undefined) throw invalid('--keep-off needs --block.');
  return {
    hostsFile: hostsFileOf(flags),
    header: flags.block,
    footer: flags.block !== undefined,
    namesPerLine: flags.namesPerLine ?? (process.env.HOSTESS_FMT === 'windows' ? 1 : undefined),
    create: flags.create,
    backup: flags.backup !== false,
    synced: flags.synced,
    sudo: flags.sudo,
    atomicWrites: !flags.inPlace,
    overrideReadOnly: flags.overrideReadOnly,
    guard: !flags.force,
    joinLocalhost: false,
    joinLines: false,
  };
}

export function openHosts(flags: WriteFlags): Hosts {
  return new Hosts({ ...optionsOf(flags), debounceTime: 0, noWrites: flags.dryRun });
}

export function readFile(flags: ReadFlags): Promise<Contents> {
  return readContents(toSettings(optionsOf(flags)));
}

/** Reads the file once. The function gives the entries of the file, or of `--block`: all, or those with a name. */
export async function readEntries(flags: ReadFlags): Promise<(name?: string) => Entry[]> {
  const { source, outline } = await readFile(flags);
  const table = new Table(source);
  const title = flags.block?.trim();
  return (name) => {
    const entries =
      name === undefined ? [...entriesInPieces(source, outline)].flat() : entriesNamed(table, outline, name);
    return title === undefined ? entries : entries.filter(({ block }) => block === title);
  };
}

/** Queues a command's operations, all or none, and writes them or shows their diff. `--json` prints `more` too. */
export async function commit(
  flags: WriteFlags,
  queue: (hosts: Hosts) => void,
  summarize: Summarize,
  more?: object,
): Promise<UpdateResult> {
  await showProgress(flags.dryRun ? 'Working out the change' : 'Updating the hosts file');
  const hosts = openHosts(flags);
  try {
    queue(hosts);
  } catch (error) {
    hosts.clearQueue();
    throw error;
  }
  if (!flags.dryRun) return announce(flags, { ...(await hosts.flush()), ...more }, summarize);
  return showPreview(flags, { ...(await hosts.previewInPieces()), ...more });
}

export async function showPreview(flags: WriteFlags, { diff, ...result }: PreviewInPieces): Promise<UpdateResult> {
  await printPieces(flags.json ? jsonWithText(result, 'diff', diff) : shownDiff(diff));
  if (!flags.json) printResult(flags, result, () => undefined);
  return result;
}

export async function announce(flags: WriteFlags, result: UpdateResult, summarize: Summarize): Promise<UpdateResult> {
  written ||= result.method !== 'none';
  printResult(flags, result, summarize);
  await afterWrite(flags, result.changed);
  return result;
}

export function printResult(flags: WriteFlags, result: UpdateResult, summarize: Summarize): void {
  if (flags.json) printJson(result);
  else if (!flags.quiet) {
    const summary = [summarize(result) ?? []].flat();
    if (summary.length > 0) print(summary.map((line) => `${harmless(line)}\n`).join(''));
    if (flags.dryRun && !result.changed) note('Nothing would change.');
    warnOfAll(result.warnings.map(({ message }) => message));
  }
}
