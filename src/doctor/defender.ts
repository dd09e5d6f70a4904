// Microsoft Defender takes some entries for the work of malware, and removes them or resets the file.
import { platform } from '../platform/current.ts';
import { isSameFile } from '../platform/system-file.ts';
import type { HostsFile } from './file.ts';
import { type Finding, note } from './finding.ts';

// Microsoft publishes no list. Names in these domains are the ones that users have reported.
const WATCHED = /(^|\.)(microsoft\.com|live\.com|windowsazure\.com|(microsoft|windows)\.com\.\w+\.net)\.?$/i;
const THREAT = 'SettingsModifier:Win32/HostsFileHijack';
const FIX =
  'Look in Windows Security under Protection history. If the entries are yours, allow them there and add them again.';

/** Without a name, it looks at every entry. */
export function defenderFindings(file: HostsFile, name: string | undefined): Finding[] {
  const windows = platform().windowsHostsFile?.();
  if (windows === undefined || !isSameFile(file.path, windows)) return [];
  const watched = name ?? firstWatched(file);
  if (watched === undefined || !WATCHED.test(watched)) return [];
  return [note('defender', `Microsoft Defender may remove an entry for ${watched}, as the threat ${THREAT}.`, FIX)];
}

function firstWatched({ table }: HostsFile): string | undefined {
  for (const line = table.source.cursor(); line.next(); ) {
    const found = line.enabled ? line.names().find((name) => WATCHED.test(name)) : undefined;
    if (found) return found;
  }
  return undefined;
}
