import { type ListSource, readListSources, recordListSource } from '../disk/backups/list-sources.ts';
import { switchNames } from '../document/calls.ts';
import { syntaxProblem } from '../document/check/syntax.ts';
import type { Operation } from '../document/operation.ts';
import { blockText } from '../document/rewrite/calls.ts';
import { Cursor } from '../document/syntax/cursor.ts';
import { savedLines } from '../document/syntax/saved.ts';
import { download } from '../download/download.ts';
import { attempt, HostsError, hasCode, invalid, quote } from '../errors.ts';
import { decode, headOf } from '../formats/decode.ts';
import { likelyTitles } from '../formats/header.ts';
import { type ReadList, readList } from '../formats/list/read.ts';
import { describeRealAddresses } from '../formats/list/real-addresses.ts';
import { formatByName } from '../formats/names.ts';
import { EVERY_NAME, optionsFor, type Plan, targetOf } from './actions.ts';
import type { LiveFile } from './live-file.ts';
import type { ImportOptions } from './protocol.ts';

const BAD_ROWS_SHOWN = 10;
// A file's comments show at its top.
const HEAD_BYTES = 4096;
const MAX_PASTED_WITH_COMMENTS = 512 * 1024;

interface Request extends Omit<ListSource, 'url'> {
  url?: string | undefined;
  /** The name of a file. */
  name?: string | undefined;
}

/** As `hostwright apply`. `body` is the list, or its URL. */
export async function importPlan(live: LiveFile, query: URLSearchParams, body: Buffer, maxMiB: number): Promise<Plan> {
  const { file } = live.settings;
  const option = (name: keyof ImportOptions): string | undefined => query.get(name)?.trim() || undefined;
  const [from, block, force] = [option('from'), option('block'), option('force') === 'yes'];
  const request = from === 'refresh' ? sourceOf(file, block) : requestOf(option, body);
  const { url, mode } = request;
  if (mode === 'replace' && !block) throw invalid('To replace needs a block, so that the rest of the file stays.');
  const { isNew, keepOff, notes: aboutBlock } = await targetOf(live, block);
  const isWhole = isNew || mode === 'replace';

  const { text, system, blocklist, notes } = usableList(
    url === undefined ? body : await download(url, { maxMiB }),
    request,
  );
  const operations: Operation[] = [{ type: 'list', mode, text, system, force, blocklist, ...(keepOff && { keepOff }) }];
  const pasted = from === 'text' ? pastedLines(body) : undefined;
  if (block && isWhole && pasted?.hasComments && pasted.isHostsText && system.length === 0) {
    operations.push(blockText(block, pasted.text));
    if (keepOff) operations.push(switchNames('disable', EVERY_NAME, { block }));
  } else if ((pasted ?? pastedLines(body.subarray(0, HEAD_BYTES))).hasComments) {
    notes.push('Comment lines were left out. To keep them, paste them into a block with "Edit as text".');
  }
  const remember = (): void => {
    if (block && url) recordListSource(file, block, { ...request, url, mode: isWhole ? 'replace' : 'merge' });
    else if (block && isWhole) recordListSource(file, block, undefined);
  };
  return { operations, options: optionsFor(block, force), notes: [...aboutBlock, ...notes], remember };
}

function requestOf(option: (name: keyof ImportOptions) => string | undefined, body: Buffer): Request {
  const mode = option('mode');
  if (mode !== 'merge' && mode !== 'replace') throw invalid('The mode must be "merge" or "replace".');
  return {
    mode,
    url: option('from') === 'url' ? body.toString().trim() : undefined,
    name: option('name'),
    ip: option('ip'),
    columns: option('columns')?.split(','),
    skipInvalid: option('skipInvalid') === 'yes',
  };
}

function sourceOf(file: string, block = ''): Request {
  const source = readListSources(file).get(block);
  if (!source) throw invalid(`Block ${quote(block)} was not imported from a URL.`);
  return source;
}

/** Throws `ERR_BAD_INPUT`, with `titles` if a choice of columns may help. */
function usableList(bytes: Buffer, { url, name, ip, columns, skipInvalid }: Request): ReadList {
  try {
    const list = readList(bytes, {
      format: columns ? 'csv' : formatByName(url ?? name ?? ''),
      columns,
      ip,
      onlyBlocks: url !== undefined,
      keepsGoodNames: skipInvalid,
    });
    list.notes.unshift(
      ...describeRealAddresses(list.realAddresses, 'To let them in, save the list and import the file.'),
    );
    const { bad, badCount, looksFailed } = list;
    const rows = bad.slice(0, BAD_ROWS_SHOWN).map(({ line, message }) => `Line ${line}: ${message}`);
    if (badCount > rows.length) rows.push(`… and ${badCount - rows.length} more.`);
    if (badCount > 0 && (looksFailed || !skipInvalid)) {
      const advice = looksFailed ? 'No row is usable.' : 'Mend these rows, or choose to skip bad rows.';
      throw new HostsError('ERR_BAD_INPUT', [advice, ...rows].join('\n'));
    }
    if (looksFailed) throw new HostsError('ERR_BAD_INPUT', 'That has no entries, so there is nothing to import.');
    return { ...list, notes: [...list.notes, ...rows.map((row) => row.replace(/^Line/, 'Skipped line'))] };
  } catch (error) {
    const titles = hasCode(error, 'ERR_BAD_INPUT') ? attempt(() => likelyTitles(headOf(decode(bytes).raw))) : undefined;
    throw Object.assign(error as Error, { titles });
  }
}

function pastedLines(body: Buffer): { text: string; hasComments: boolean; isHostsText: boolean } {
  const bytes = savedLines(body);
  let [hasComments, isHostsText] = [false, bytes.length <= MAX_PASTED_WITH_COMMENTS];
  for (const cursor = new Cursor(bytes); cursor.next(); ) {
    hasComments ||= !cursor.enabled && !cursor.isEntry;
    isHostsText &&= syntaxProblem(cursor, 0) === undefined;
  }
  return { text: isHostsText ? bytes.toString() : '', hasComments, isHostsText };
}
