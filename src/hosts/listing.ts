// What `Hosts.list` and `Hosts.has` see.
import { type Entry, entriesNamed } from '../document/query/entries.ts';
import { entriesInPieces } from '../document/query/results.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { Table } from '../document/table/table.ts';
import { readContents } from './read.ts';
import type { Settings } from './settings.ts';

/** The entries that an edit would reach: all, or those with a name. */
export async function entriesInScope(settings: Settings, name?: string): Promise<Entry[]> {
  const { source, outline } = await readContents(settings);
  const { scope, header } = settings.layout;
  const block = scope === 'block' && header !== undefined ? fromRaw(header) : undefined;
  if (name === undefined) return [...entriesInPieces(source, outline, { block })].flat();
  return entriesNamed(new Table(source), outline, name).filter((entry) => block === undefined || entry.block === block);
}
