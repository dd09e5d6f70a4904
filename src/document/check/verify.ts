// Looks in the finished file for what keeps a name from resolving as the batch asked.

import { quote } from '../../errors.ts';
import type { Edit, Warning, WarningCode } from '../edit/operation.ts';
import { MAX_SHADOWED_ADDRESSES, outranks, type Wish, type Wishes, whySkipped } from '../edit/wishes.ts';
import { Reader } from '../search/reader.ts';
import { checkedKey, familyOf } from '../syntax/address.ts';
import { fromRaw } from '../syntax/encoding.ts';
import type { Line } from '../syntax/line.ts';
import { isValidName, nameKey } from '../syntax/name.ts';
import { Pieces } from '../syntax/pieces.ts';
import { Source } from '../syntax/source.ts';

type Live = Pick<Line, 'start' | 'ip' | 'address'>;

interface Finding {
  code: WarningCode;
  line: Live;
  /** Completes "Line N …". */
  text: string;
}

// A list that was pasted with an indent has that on every line.
const MAX_SKIPPED_LINES = 5;
const REMOVE_IT = 'Remove or disable it there.';

/** What is asked of the finished file. */
export type Finished = Pick<Reader, 'source' | 'lineAt' | 'liveWithName'>;

export function unmetWishes(
  after: Pieces | Finished,
  { wanted, losing, unwanted }: Wishes,
  edits: readonly Edit[],
): Warning[] {
  if (wanted.size + unwanted.size === 0) return [];
  const file = after instanceof Pieces ? new Reader(new Source(after.bytes), wanted.size + unwanted.size) : after;
  const given = mappingsGiven(edits, (key) => wanted.has(key) || unwanted.has(key));
  const findings: Finding[] = [];
  let skippedLines = 0;

  for (const [key, wishes] of wanted) {
    const lines = file.liveWithName(key);
    const counted = losing.get(key);
    const unasked = lines.filter(
      ({ address }) => !wishes.has(address) && !counted?.has(address) && !given.has(`${key} ${address}`),
    );
    const firstLines = new Map<string, Live>();
    for (const line of lines.toReversed()) firstLines.set(line.address, line);
    const winners = {
      4: lines.find(({ address }) => familyOf(address) === 4),
      6: lines.find(({ address }) => familyOf(address) === 6),
    };
    let shadowed = 0;
    let more = counted?.size ?? 0;
    let lastShadow: Finding | undefined;
    for (const [address, wish] of wishes) {
      if (counted?.has(address)) more--;
      const own = firstLines.get(address);
      if (!own) continue;
      const winner = winners[familyOf(address)] as Live;
      const rival = winner !== own ? winner : unasked.find((line) => outranks(line.address, address, wish.intent));
      if (rival && ++shadowed > MAX_SHADOWED_ADDRESSES) continue;
      const rivalry = rival && shadowing(own, wish, rival, winner);
      lastShadow = rivalry ?? lastShadow;
      const finding = rivalry ?? (skippedLines < MAX_SKIPPED_LINES ? skipping(file, own, wish, lines) : undefined);
      if (finding) findings.push(finding);
      if (finding && !rivalry) skippedLines++;
    }
    more += shadowed - MAX_SHADOWED_ADDRESSES;
    if (lastShadow && more > 0) lastShadow.text += ` Other lines also win over ${more} more of its addresses.`;
  }
  for (const [key, addresses] of unwanted) {
    const line = file
      .liveWithName(key)
      .find(({ address }) => addresses.has(address) && !given.has(`${key} ${address}`));
    if (line) findings.push(leftover(line, file.lineAt(line.start)?.spelling(key) ?? key));
  }

  const lineOf = file.source.lineCounter();
  return findings
    .sort((a, b) => a.line.start - b.line.start)
    .map(({ code, line: { start }, text }) => ({
      code,
      message: `Line ${lineOf(start)} ${text}`,
      line: lineOf(start),
    }));
}

/** Counts the names in doubt that `unmetWishes` was not asked about. */
export function unjudgedWarnings({ wanted, unwanted, unjudged }: Wishes): Warning[] {
  if (unjudged === 0) return [];
  const names = `${unjudged} more ${unjudged === 1 ? 'name' : 'names'} may`;
  return wanted.size === 0 && unwanted.size > 0
    ? [{ code: 'still-resolves', message: `${names} still resolve from lines outside the block.` }]
    : [{ code: 'shadowed', message: `${names} not resolve as asked. Run "hostwright check" to find them.` }];
}

/** What the batch itself wrote out for the names in doubt. A mapping that raised no doubt left no wish. */
function mappingsGiven(edits: readonly Edit[], inDoubt: (key: string) => boolean): Set<string> {
  const mappings = new Set<string>();
  for (const edit of edits) {
    const entries = edit.type === 'replace' ? edit.entries : edit.type === 'add' || edit.type === 'set' ? [edit] : [];
    for (const { ip, names, enabled } of entries) {
      for (const key of enabled ? names.map(nameKey).filter(inDoubt) : []) mappings.add(`${key} ${checkedKey(ip)}`);
    }
  }
  return mappings;
}

function shadowing(own: Live, { name }: Wish, rival: Live, winner: Live): Finding {
  const text =
    winner !== own
      ? `points ${fromRaw(name)} at ${rival.ip} first, so ${own.ip} will not win.`
      : `also points ${fromRaw(name)} at ${rival.ip}, which programs may get instead of ${own.ip}.`;
  return { code: 'shadowed', line: rival, text: `${text} ${REMOVE_IT}` };
}

function skipping(file: Finished, own: Live, { name }: Wish, lines: readonly Live[]): Finding | undefined {
  const faultOf = ({ start }: Live): [string, string] | undefined =>
    whySkipped(file.source, file.lineAt(start) as Line, name);
  const fault = faultOf(own);
  if (!fault || lines.some((line) => line.address === own.address && !faultOf(line))) return undefined;
  return { code: 'line-skipped', line: own, text: fromRaw(`has ${name}, but ${fault[0]}. ${fault[1]}`) };
}

function leftover(line: Live, name: string): Finding {
  const text = isValidName(name)
    ? `still points ${name} at ${line.ip}. It lies outside the block.`
    : `still points ${quote(fromRaw(name))} at ${line.ip}. An invalid name cannot be disabled, so remove or rename it.`;
  return { code: 'still-resolves', line, text };
}
