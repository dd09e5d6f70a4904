// Where the lists in a file's blocks came from. A URL may hold a secret, so this is private to the user.
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../errors.ts';
import { resolveLinks } from '../target.ts';
import { directoryFor, store } from './backups.ts';

const MAX_SOURCES = 200;

/** How to get a block's list again. */
export interface ListSource {
  url: string;
  mode: 'merge' | 'replace';
  ip?: string | undefined;
  columns?: string[] | undefined;
  skipInvalid?: boolean | undefined;
}

function recordOf(file: string): string {
  return path.join(directoryFor(resolveLinks(file)), 'lists.json');
}

/** By the block's title. A missing or damaged record is an empty one. */
export function readListSources(file: string): Map<string, ListSource> {
  const sources = attempt(() => new Map<string, ListSource>(JSON.parse(fs.readFileSync(recordOf(file), 'utf8'))));
  return new Map([...(sources ?? [])].filter(([, source]) => typeof source?.url === 'string'));
}

/** With no source, forgets the block's. */
export function recordListSource(file: string, title: string, source: ListSource | undefined): void {
  const sources = readListSources(file);
  if (!sources.delete(title) && !source) return;
  if (source) sources.set(title, source);
  store(recordOf(file), 0o600, Buffer.from(`${JSON.stringify([...sources].slice(-MAX_SOURCES))}\n`));
}

/** The old title keeps its source too, since the rename may be undone. */
export function renameListSource(file: string, block: string, title: string): void {
  recordListSource(file, title, readListSources(file).get(block));
}
