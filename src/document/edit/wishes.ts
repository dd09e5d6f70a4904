// What a batch asked to resolve, or to stop resolving, where the file gives reason to doubt that it will.
// `verify.ts` judges those names in the finished file. Every other name is sure, and costs nothing more.

import { WINDOWS_NAMES_PER_LINE } from '../blocks/layout.ts';
import { familyOf, isLoopback } from '../syntax/address.ts';
import { type Cursor, SPACE } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';
import { nameKey } from '../syntax/name.ts';
import type { Source } from '../syntax/source.ts';
import { followsByteOrderMark } from './placement.ts';

/** `also` leaves the name its other addresses. `only` does not, and `moved` is that for a name that has just lost one. */
export type Intent = 'also' | 'only' | 'moved';

export interface Wish {
  /** As it was asked for, since musl matches the case of letters. */
  name: string;
  intent: Intent;
}

// A name that was switched on at thousands of addresses loses at all but one.
export const MAX_SHADOWED_ADDRESSES = 10;
/** With no more names in doubt than this, their lines take little time and memory. */
export const MANY_DOUBTS = 4096;
/** How many of more are judged. Nobody reads more warnings, and each takes ten times the memory of its entry. */
export const MAX_JUDGED = 100;
export const MUSL_LINE_BYTES = 511;
const IPV4_MAPPED = '0:0:0:0:0:ffff:';
export const TWINS: Record<string, string> = { '127.0.0.1': '0:0:0:0:0:0:0:1', '0.0.0.0': '0:0:0:0:0:0:0:0' };

export class Wishes {
  /** By a name's key, then by address. */
  readonly wanted = new Map<string, Map<string, Wish>>();
  /** More addresses that a name is wanted at, which are sure to lose to an earlier line, and are only counted. */
  readonly losing = new Map<string, Set<string>>();
  /** The addresses that a name should lose, but still has. */
  readonly unwanted = new Map<string, Set<string>>();
  /** How many more names are in doubt than are judged. */
  unjudged = 0;

  /** `lines` are those that have the name. */
  want(source: Source, address: string, wish: Wish, lines: readonly Line[]): void {
    const isDoubt = (line: Line): boolean =>
      line.address === address
        ? whySkipped(source, line, wish.name) !== undefined
        : familyOf(line.address) === familyOf(address) || outranks(line.address, address, wish.intent);
    if (address.includes('%') || lines.some((line) => line.enabled && isDoubt(line))) this.doubt(address, wish);
  }

  /** As `want`, for a caller that has found a reason to doubt. */
  doubt(address: string, wish: Wish): void {
    const key = nameKey(wish.name);
    const wishes = this.wanted.get(key) ?? new Map<string, Wish>();
    if (wishes.get(address)?.intent !== 'moved') this.wanted.set(key, wishes.set(address, wish));
  }

  regret(key: string, line: Pick<Line, 'enabled' | 'address'>): void {
    if (line.enabled) this.unwanted.set(key, (this.unwanted.get(key) ?? new Set<string>()).add(line.address));
  }
}

/** An address that always answers, so that resolvers sort it to the front. */
function isLocal(address: string): boolean {
  return isLoopback(address) || address === '0.0.0.0' || address === TWINS['0.0.0.0'];
}

/** Whether `outranks` may hold between this address and one of the other family, though the name has not moved. */
export function rivalsBothFamilies(address: string): boolean {
  return isLocal(address) || address.startsWith(IPV4_MAPPED);
}

/** Whether programs may well get `other`, from a later line or of the other family, instead of `address`. */
export function outranks(other: string, address: string, intent: Intent): boolean {
  if (familyOf(other) === familyOf(address)) return intent !== 'also' || (isLocal(other) && !isLocal(address));
  // A mapped address is an IPv4 one to programs, so it is no second address of one machine.
  if (other.startsWith(IPV4_MAPPED) || address.startsWith(IPV4_MAPPED)) return true;
  if (intent === 'also' || TWINS[other] === address || TWINS[address] === other) return false;
  // Two real addresses are most likely one machine, unless the name has just left that machine.
  return intent === 'moved' || isLocal(other) || isLocal(address);
}

/** Whether `whySkipped` would find no fault with a name of the cursor's line, leaving aside its spelling and a zone. */
export function isSurelyRead(source: Source, { bytes, start, end }: Cursor, index: number): boolean {
  return (
    (bytes[start] as number) > SPACE &&
    index < WINDOWS_NAMES_PER_LINE &&
    end - start < MUSL_LINE_BYTES &&
    bytes[end - 1] === source.newline &&
    !followsByteOrderMark(source, start)
  );
}

/** Completes "Line N …", if some resolver would not find the name there. */
export function whySkipped(source: Source, line: Line, name: string): [why: string, fix: string] | undefined {
  const key = nameKey(name);
  if (followsByteOrderMark(source, line.start)) {
    return ['follows a byte-order mark, so resolvers skip it', 'Save the file without one.'];
  }
  if (line.ip.includes('%'))
    return ['has an address with a zone, so glibc skips it', 'Use an address that needs none.'];
  if (line.indent !== '') return ['is indented, so musl (Alpine) skips it', 'Take the indent away.'];
  const { names } = line;
  if (!names.includes(name)) {
    const why = `spells it ${line.spelling(key)}, and musl (Alpine) matches the case of letters`;
    return [why, `If that matters, run "hostwright edit ${name} --name ${name}".`];
  }
  if (names.indexOf(name) >= WINDOWS_NAMES_PER_LINE) {
    return [`has it after the first ${WINDOWS_NAMES_PER_LINE} names, where Windows stops`, 'Run "hostwright fmt".'];
  }
  if (line.width >= MUSL_LINE_BYTES && line.toString().lastIndexOf(name) + name.length >= MUSL_LINE_BYTES) {
    return ['is too long for musl (Alpine)', 'Run "hostwright fmt".'];
  }
  if (line.end === source.end && line.eol + line.suffix === '' && names.at(-1) === name) {
    return ['has no line break, so musl (Alpine) misses its last name', 'Run "hostwright fmt".'];
  }
  return undefined;
}
