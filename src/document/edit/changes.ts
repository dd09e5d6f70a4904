// What an update did to the mappings, read from the text that went and the text that came.
import { fromRaw } from '../syntax/encoding.ts';
import { inlineComment } from '../syntax/grammar.ts';
import { type Mapping, Pairing, withoutCommonLines } from './pairing.ts';
import { withoutSharedLines } from './shared-lines.ts';

/** What happened to a name. A rename is one name `removed` and one `added`. */
export type ChangeType = 'added' | 'removed' | 'moved' | 'enabled' | 'disabled' | 'commented';

/** What happened to one name at one address. */
export interface Change {
  /** What happened. */
  type: ChangeType;
  /** The name, as the file spells it. */
  name: string;
  /** Its address now or, if it was removed, before. */
  ip: string;
  /** Whether the entry is enabled or, if it was removed, was. */
  enabled: boolean;
  /** The comment at the end of its line. */
  comment?: string;
  /** The old address of a name that was `moved`, or the old comment of one that was `commented`. */
  from?: string;
}

/** The net effect of an update on the mappings. Layout, which is all that `format` changes, does not count. */
export interface Changes {
  /** How many changes there were of each type. */
  counts: Record<ChangeType, number>;
  /** The first 20 of each type. */
  first: Change[];
}

export const MAX_LISTED = 20;
const SAMPLE_BYTES = 2048;
const LONG_TEXT = 256 * 1024;

export function noChanges(): Changes {
  return { counts: { added: 0, removed: 0, moved: 0, enabled: 0, disabled: 0, commented: 0 }, first: [] };
}

/** Two updates in a row, as one. */
export function joinChanges(earlier: Changes, later: Changes): Changes {
  const counts = { ...earlier.counts };
  const first = earlier.first.concat(later.first.filter(({ type }) => counts[type]++ < MAX_LISTED));
  for (const type of Object.keys(counts) as ChangeType[]) counts[type] = earlier.counts[type] + later.counts[type];
  return { counts, first };
}

const ORDER: Record<ChangeType, number> = { commented: 0, enabled: 1, disabled: 1, moved: 2, removed: 3, added: 4 };

/** Both are raw text in whole lines. A large one is best given as bytes, and the new one may come in pieces. */
export function changesBetween(oldText: string | Buffer, newText: string | Buffer | readonly Buffer[]): Changes {
  const changes = noChanges();
  let old = bytesOf(oldText);
  let pieces = typeof newText === 'string' || Buffer.isBuffer(newText) ? [bytesOf(newText)] : newText;
  if (pieces.length === 1) [old, ...pieces] = withoutCommonLines(old, pieces[0] as Buffer);
  if (pieces.length === 1 && old.length > LONG_TEXT) [old, ...pieces] = withoutSharedLines(old, pieces[0] as Buffer);
  const pairing = new Pairing(old, pieces, MAX_LISTED);
  pairing.eachChange((type, before, after) => {
    if (changes.counts[type]++ >= MAX_LISTED) return;
    changes.first.push(describe(type, pairing.oldMapping(before), pairing.newMapping(after)));
  });
  changes.counts.added += pairing.unlistedAdditions;
  changes.first.sort((a, b) => ORDER[a.type] - ORDER[b.type]);
  return changes;
}

/** As `changesBetween` for no old text, where the caller has counted the new one's names. Only its start is read. */
export function changesOfAdding(text: string, count: number): Changes {
  const changes = changesBetween('', text.slice(0, text.indexOf('\n', SAMPLE_BYTES) + 1 || text.length));
  if (changes.first.length < Math.min(count, MAX_LISTED)) return changesBetween('', text);
  changes.counts.added = count;
  return changes;
}

function bytesOf(text: string | Buffer): Buffer {
  return typeof text === 'string' ? Buffer.from(text, 'latin1') : text;
}

function describe(type: ChangeType, before: Mapping | undefined, after: Mapping | undefined): Change {
  const { name, line } = (after ?? before) as Mapping;
  const change: Change = { type, name: fromRaw(name), ip: line.ip, enabled: line.enabled };
  const comment = inlineComment(line);
  if (comment !== undefined) change.comment = fromRaw(comment);
  if (before && type === 'moved') change.from = before.line.ip;
  if (before && type === 'commented') change.from = fromRaw(inlineComment(before.line) ?? '');
  return change;
}
