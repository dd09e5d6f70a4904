import { checkEntry } from '../../document/calls.ts';
import { addressKey } from '../../document/syntax/address.ts';
import { checkName } from '../../document/syntax/name.ts';
import { invalid, quote } from '../../errors.ts';
import { commentWithTags, type Fields, isTag, MAX_TAGS, TAG_RULE } from '../../formats/records.ts';

export const MAX_ALIASES = 50;

export interface HostEntry extends Fields {
  id: string;
  version: number;
  /** In ms since 1970, like every time in the server. */
  createdAt: number;
  updatedAt: number;
}

/** Returns the fields as they were typed, but for space around tags, or throws. Whatever passes fits every output. */
export function checkFields({ ip, hostname, aliases, comment, tags: typed }: Fields): Fields {
  // router-hosts' client splits "a, b" at the comma alone.
  const tags = typed.map((tag) => tag.trim());
  if (aliases.length > MAX_ALIASES)
    throw invalid(`An entry has at most ${MAX_ALIASES} aliases, not ${aliases.length}.`);
  if (tags.length > MAX_TAGS) throw invalid(`An entry has at most ${MAX_TAGS} tags, not ${tags.length}.`);
  const badTag = tags.find((tag) => !isTag(tag));
  if (badTag !== undefined) throw invalid(`The tag ${quote(badTag)} must be ${TAG_RULE}.`);
  const fields = { ip, hostname, aliases, comment: comment || undefined, tags };
  const written = commentWithTags(fields);
  // A JSON file can spell half a character, which no reply could carry.
  if (written?.isWellFormed() === false) throw invalid(`${quote(written)} is not valid Unicode.`);
  const { names } = checkEntry({ ip, names: [hostname, ...aliases], comment: written });
  // The outer space that joining drops is stored all the same.
  if (comment && comment !== written) checkEntry({ ip, names, comment });
  const keys = names.map((name) => name.toLowerCase());
  const repeated = keys.find((key, at) => keys.indexOf(key) !== at);
  if (repeated !== undefined) throw invalid(`The alias ${quote(repeated)} repeats the host name or another alias.`);
  return fields;
}

/** One spelling for each valid name. */
export function keyOfName(name: string): string {
  return checkName(name).toLowerCase();
}

/** Equal for entries that are duplicates. */
export function identityOf({ ip, hostname }: Pick<Fields, 'ip' | 'hostname'>): string {
  return `${addressKey(ip)} ${keyOfName(hostname)}`;
}

export function sameFields(a: Fields, b: Fields): boolean {
  const same = (left: readonly string[], right: readonly string[]): boolean =>
    left.length === right.length && left.every((item, at) => item === right[at]);
  return (
    a.ip === b.ip &&
    a.hostname === b.hostname &&
    a.comment === b.comment &&
    same(a.aliases, b.aliases) &&
    same(a.tags, b.tags)
  );
}
