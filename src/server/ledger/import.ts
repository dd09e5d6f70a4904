// The rules of an import.
import { HostsError } from '../../errors.ts';
import type { Fields } from '../../formats/records.ts';
import type { Change } from './change.ts';
import { type HostEntry, identityOf, keyOfName, sameFields } from './entry.ts';

const SKIPPED_LISTED = 20;
const DIFFERENT = ', with other aliases, comment or tags. The conflict mode "replace" overwrites them.';

export const CONFLICT_MODES = ['skip', 'replace', 'strict'] as const;
export type ConflictMode = (typeof CONFLICT_MODES)[number];

export interface ImportRow {
  line: number;
  /** The id that it had where it was exported. */
  id: string | undefined;
  /** Checked. */
  fields: Fields;
}

export interface Tally {
  created: number;
  updated: number;
  skipped: { row: ImportRow; existing: HostEntry }[];
}

export function importRows(change: Change, rows: readonly ImportRow[], mode: ConflictMode, force: boolean): Tally {
  const { view } = change;
  const before = view.state;
  if (mode === 'strict' && !force) assertNoAliasIsAName([...before.entries, ...rows.map(({ fields }) => fields)], rows);

  const tally: Tally = { created: 0, updated: 0, skipped: [] };
  for (const row of rows) {
    const { line, id, fields } = row;
    const existing = view.withIdentity(identityOf(fields));
    if (!existing) {
      // Programs that hold an entry's id keep working after a move to this server.
      change.create(fields, id !== undefined && view.versionOf(id) === 0 ? id : undefined);
      tally.created++;
    } else if (mode === 'strict') throw refusal(line, `${fields.hostname} already points at ${existing.ip}.`);
    else if (mode === 'replace' && change.update(existing, fields) !== existing) tally.updated++;
    else tally.skipped.push({ row, existing });
  }
  // A job that imports the same file every hour must not push the useful snapshots out.
  if (change.events.length > 0) change.snapshot('before import', 'pre-import', before.entries);
  return tally;
}

/** A sentence for each of the first rows that were skipped. Those that differ from their entry come first. */
export function skippedNotes(duplicates: Tally['skipped'], disabled: readonly Omit<ImportRow, 'id'>[]): string[] {
  const differs = ({ row, existing }: Tally['skipped'][number]): boolean =>
    !sameFields(existing, { ...row.fields, ip: existing.ip, hostname: existing.hostname });
  const first = <T>(list: readonly T[]): T[] => list.slice(0, SKIPPED_LISTED);
  const duplicate = ({ row, existing }: Tally['skipped'][number], end: string): string =>
    `Skipped line ${row.line}: ${row.fields.hostname} already points at ${existing.ip}${end}`;
  const notes = first([
    ...first(duplicates.filter(differs)).map((skip) => duplicate(skip, DIFFERENT)),
    ...first(disabled).map(({ line, fields }) => `Skipped line ${line}: ${fields.hostname} is disabled.`),
    ...first(duplicates.filter((skip) => !differs(skip))).map((skip) => duplicate(skip, '.')),
  ]);
  const more = duplicates.length + disabled.length - notes.length;
  return more > 0 ? [...notes, `Skipped ${more} more.`] : notes;
}

function assertNoAliasIsAName(all: readonly Fields[], rows: readonly ImportRow[]): void {
  const names = new Set(all.map(({ hostname }) => keyOfName(hostname)));
  for (const { line, fields } of rows) {
    const alias = fields.aliases.find((candidate) => names.has(keyOfName(candidate)));
    if (alias !== undefined)
      throw refusal(line, `the alias ${alias} is another entry's host name. Use force to allow that.`);
  }
}

function refusal(line: number, why: string): HostsError {
  return new HostsError('ERR_DUPLICATE', `Nothing was imported. Line ${line}: ${why}`);
}
