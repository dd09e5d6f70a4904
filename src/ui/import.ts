import { download } from '../download/download.ts';
import { HostsError, invalid } from '../errors.ts';
import { readList } from '../formats/list/read.ts';
import { describeRealAddresses } from '../formats/list/real-addresses.ts';
import { formatByName } from '../formats/names.ts';
import { optionsFor, type Plan } from './actions.ts';
import type { ImportOptions } from './protocol.ts';

const BAD_ROWS_SHOWN = 10;

/** As `hostwright apply`. `body` is the list, or its URL. */
export async function importPlan(query: URLSearchParams, body: Buffer, maxMiB: number): Promise<Plan> {
  const option = (name: keyof ImportOptions): string | undefined => query.get(name)?.trim() || undefined;
  const [mode, block, force] = [option('mode'), option('block'), option('force') === 'yes'];
  if (mode !== 'merge' && mode !== 'replace') throw invalid('The mode must be "merge" or "replace".');
  if (mode === 'replace' && !block) throw invalid('To replace needs a block, so that the rest of the file stays.');
  const url = option('from') === 'url' ? body.toString().trim() : undefined;
  const bytes = url === undefined ? body : await download(url, { maxMiB });
  const format = formatByName(url ?? option('name') ?? '');
  const { text, system, blocklist, realAddresses, notes, bad, badCount, looksFailed } = readList(bytes, {
    format,
    ip: option('ip'),
    onlyBlocks: url !== undefined,
    keepsGoodNames: option('skipInvalid') !== undefined,
  });
  notes.unshift(...describeRealAddresses(realAddresses, 'To let them in, save the list and import the file.'));

  const rows = bad.slice(0, BAD_ROWS_SHOWN).map(({ line, message }) => `Line ${line}: ${message}`);
  if (badCount > rows.length) rows.push(`… and ${badCount - rows.length} more.`);
  if (badCount > 0 && (looksFailed || !option('skipInvalid'))) {
    const advice = looksFailed ? 'No row is usable.' : 'Mend these rows, or choose to skip bad rows.';
    throw new HostsError('ERR_BAD_INPUT', [advice, ...rows].join('\n'));
  }
  if (looksFailed) throw new HostsError('ERR_BAD_INPUT', 'That has no entries, so there is nothing to import.');
  return {
    operation: { type: 'list', mode, text, system, force, blocklist },
    options: optionsFor(block, force),
    notes: [...notes, ...rows.map((row) => row.replace(/^Line/, 'Skipped line'))],
  };
}
