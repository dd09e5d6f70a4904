// A list may move or enable a million names, and an operation for each would take a gigabyte. So where a whole line
// plainly follows the list, it gets its address or loses its `#` here, and the merge then finds its names present.
import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import { keeperOf } from '../blocks/ownership.ts';
import { MAX_LISTED } from '../edit/changes.ts';
import type { Draft } from '../edit/draft.ts';
import { followsByteOrderMark } from '../edit/placement.ts';
import { familyOf } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';
import { HASH } from '../syntax/grammar.ts';
import { DOUBTFUL, isInScope, Listing, MARKED } from './listing.ts';
import { SHORT_LINE, Writer } from './text.ts';

/** With no more names in doubt than this, the ordinary operations are quick enough. */
export const MANY_DOUBTS = 4096;

export interface Rewritten {
  bytes: Buffer;
  /** How many names. */
  moved: number;
  enabled: number;
}

export function rewriteInPlace(draft: Draft, text: Buffer): Rewritten {
  const { source } = draft;
  const listing = new Listing(text);
  markInvolved(listing, source.cursor());
  const written = new Writer(source.end + (source.end >> 1));
  written.copy(source.bytes, 0, source.start);
  const met = { moved: 0, enabled: 0 };
  const done = { moved: 0, enabled: 0 };
  for (const cursor = source.cursor(); cursor.next(); ) {
    const ip = listedAddress(cursor, listing);
    const change = ip === undefined ? undefined : changeOf(draft, cursor, listing);
    // The first changes are reported by name, and bring the warnings about the file.
    if (ip === undefined || !change || met[change]++ < MAX_LISTED) {
      written.copy(source.bytes, cursor.start, cursor.end);
      continue;
    }
    if (change === 'moved') written.write(ip);
    written.copy(source.bytes, cursor.ipStart + (change === 'moved' ? cursor.ip.length : 0), cursor.end);
    done[change] += cursor.count;
  }
  return { bytes: written.bytes(), ...done };
}

/** Marks the names that the list gives a comment, and those that the file has twice in one family. */
function markInvolved(listing: Listing, file: Cursor): void {
  for (const cursor = new Cursor(listing.text); cursor.next(); ) {
    for (let index = 0; cursor.commentAt !== -1 && index < cursor.count; index++)
      listing.set(listing.find(cursor, index), MARKED);
  }
  while (file.next()) {
    for (let index = 0; index < file.count; index++) {
      const name = listing.find(file, index);
      if (name !== -1 && listing.meets(name, familyOf(file.address))) listing.set(name, MARKED);
    }
  }
}

/** The one address that the list gives all names of the line, in the line's family. */
function listedAddress(cursor: Cursor, listing: Listing): string | undefined {
  let ip: string | undefined;
  for (let index = 0; index < cursor.count; index++) {
    const name = listing.find(cursor, index);
    if (name === -1 || listing.has(name, DOUBTFUL) || listing.has(name, MARKED)) return undefined;
    const own = listing.addressOf(name, cursor.family);
    if (own === undefined || (ip ?? own) !== own) return undefined;
    ip = own;
  }
  return ip;
}

function changeOf(draft: Draft, cursor: Cursor, listing: Listing): 'moved' | 'enabled' | undefined {
  const { source, outline, layout } = draft;
  const { start, end, count } = cursor;
  const region = outline.at(start);
  if (!isInScope(draft, start) || keeperOf(region, draft.isSynced) !== 'person') return undefined;
  const hasAddress = listing.isListed(listing.find(cursor, 0), cursor);
  if (!cursor.enabled) return hasAddress && source.bytes[start] === HASH ? 'enabled' : undefined;
  // A name that moves goes where a new one would, and on a line that every resolver reads.
  const isAtHome = layout.header === undefined ? region === undefined : region !== undefined && region === outline.own;
  const resolves =
    cursor.ipStart === start &&
    count <= WINDOWS_NAMES_PER_LINE &&
    end - start <= SHORT_LINE &&
    !followsByteOrderMark(source, start);
  return !hasAddress && isAtHome && resolves ? 'moved' : undefined;
}
