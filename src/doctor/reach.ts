// Which programs the file reaches at all.
import { resolveWord } from '../lookup/resolution.ts';
import { platform } from '../platform/current.ts';
import { type Comparison, describeDifference, isLocalhost } from './compare.ts';
import { openFile } from './file.ts';
import { causeAndFix, type Finding, note, problem, problemIf } from './finding.ts';
import { isMulticastName } from './order.ts';

/** Under WSL, the file that Windows' programs read. */
export function windowsFile(): string | undefined {
  const file = platform().windowsHostsFile?.();
  return file === platform().hostsFile() ? undefined : file;
}

export function otherFileFinding(path: string, failing: Comparison | undefined): Finding {
  const message = `The system reads ${platform().hostsFile()}, not ${path}.`;
  const fix = "To edit the system's file, leave out --file, and unset HOSTWRIGHT_FILE and HOSTESS_PATH.";
  return failing
    ? problem('other-file', `${describeDifference(failing)} ${message}`, fix)
    : note('other-file', message, fix);
}

/** WSL has two hosts files, and a name is often in the wrong one. */
export async function wslFindings(asked: Comparison | undefined): Promise<Finding[]> {
  const { hostsFileCaveat } = platform();
  if (!hostsFileCaveat) return [];
  const [caveat, fix] = causeAndFix(hostsFileCaveat, "Edit Windows' own file too.");
  const path = windowsFile();
  const windows = asked && path && !isLocalhost(asked.name) ? await openFile(path) : undefined;
  if (!asked || !windows || 'code' in windows) return [note('wsl', caveat, fix)];
  const theirs = resolveWord(windows.table, asked.name).flatMap(({ state, ip }) => (state === 'wins' ? ip : []));
  if (asked.file.length === 0) {
    if (theirs.length === 0) return [note('wsl', caveat, fix)];
    const message = `${asked.name} is only in Windows' file, ${path}, which WSL copies only when it starts.`;
    return [problem('wsl', message, `Run "hostwright add ${theirs[0]} ${asked.name}", or restart WSL.`)];
  }
  if (theirs.some((ip) => asked.file.includes(ip))) return [];
  // Two addresses can be right, since each side reaches the other by another.
  const message = `Windows' file has ${theirs.join(', ') || 'no address'} for ${asked.name}. ${caveat}`;
  const add = `Run "hostwright add ${asked.file[0]} ${asked.name} --windows".`;
  return [problemIf(theirs.length === 0, 'wsl', message, add)];
}

export function multicastNote(names: readonly string[]): Finding[] {
  const name = names.find(isMulticastName);
  const caveat =
    platform().localNameCaveat ?? '.local belongs to multicast DNS, which some systems and programs ask first';
  return name === undefined ? [] : [note('mdns-local', `${name}: ${caveat}.`, 'Use .test instead.')];
}
