// An operation on a pattern or an address may be about a million lines. A sweep marks the plain ones among them, and
// loads the others for the verb.

import type { Region } from '../blocks/outline.ts';
import { addressKey } from '../syntax/address.ts';
import type { Cursor } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';
import { MAX_LISTED } from './changes.ts';
import { Contest } from './contested.ts';
import type { Draft } from './draft.ts';
import { isMarkable, Marks } from './marks.ts';
import type { Edit, Flip } from './operation.ts';
import { rivalBlocks } from './rival-blocks.ts';
import { matchesName } from './select.ts';
import type { Verdict } from './verbs/lines.ts';
import { switchOff } from './verbs/switch.ts';
import { MANY_DOUBTS, MAX_JUDGED } from './wishes.ts';

// Each sweep reads the whole file. For more, the index is cheaper.
const MAX_SWEEPS = 8;

interface Target {
  /** `undefined` is every name. */
  pattern: RegExp | undefined;
  ip: string | undefined;
  family: number | undefined;
  disabled: boolean;
  flip: Flip | undefined;
}

/** Marks are counted as changes without being compared, so no operation of the batch may take back another's. */
export function maySweep(edits: readonly Edit[]): boolean {
  const [first] = edits;
  if (!first || edits.length === 1) return true;
  const directionOf = (edit: Edit): string | undefined => {
    if (edit.type === 'remove' || edit.type === 'removeHost') return 'remove';
    return edit.type === 'disable' || (edit.type === 'enable' && !edit.disableOthers) ? edit.type : undefined;
  };
  const direction = directionOf(first);
  if (direction === undefined || edits.some((edit) => directionOf(edit) !== direction)) return false;
  return edits.filter(targetOf).length <= MAX_SWEEPS;
}

function targetOf(edit: Edit): Target | undefined {
  if (edit.type === 'remove' && edit.names === '*') {
    return { pattern: undefined, ip: edit.ip, family: undefined, disabled: edit.disabled, flip: undefined };
  }
  if (!('match' in edit) || !(edit.match instanceof RegExp)) return undefined;
  const pattern = edit.match.source === '^' ? undefined : edit.match;
  const { family } = edit;
  if (edit.type === 'removeHost') return { pattern, ip: undefined, family, disabled: edit.disabled, flip: undefined };
  return { pattern, ip: edit.ip, family, disabled: true, flip: edit };
}

/** Runs a verb, after a sweep if that can do part of its work. */
export function withSweep(draft: Draft, edit: Edit, verb: () => Verdict): Verdict {
  const target = targetOf(edit);
  if (!target || (target.flip?.disableOthers && draft.layout.scope === 'file')) return verb();
  const { found, changed } = sweep(draft, target);
  // Only the rest of the file can explain a miss.
  draft.hasAllSelected = found;
  const verdict = verb();
  draft.hasAllSelected = false;
  if (changed) return undefined;
  return found && verdict ? 'no-change' : verdict;
}

function sweep(draft: Draft, { pattern, ip, family, disabled, flip }: Target): { found: boolean; changed: boolean } {
  const { source, loaded } = draft;
  const { bodyStart = 0, bodyEnd = 0 } = draft.outline.own ?? {};
  const [from, to] = draft.layout.scope === 'block' ? [bodyStart, bodyEnd] : [source.start, source.end];
  const address = ip === undefined ? undefined : (addressKey(ip) as string);
  /** How many names of a line the operation is about. */
  const selectedIn = (entry: Cursor): number => {
    if (entry.start < from || entry.start >= to || (!disabled && !entry.enabled)) return 0;
    if (address !== undefined && entry.address !== address) return 0;
    if (family !== undefined && entry.family !== family) return 0;
    if (!pattern) return entry.count;
    const isLowerCase = entry.hasPlainNames && !entry.hasCapitals;
    let count = 0;
    for (let index = 0; index < entry.count; index++) {
      if (isLowerCase ? pattern.test(entry.name(index)) : matchesName(pattern, entry.name(index))) count++;
    }
    return count;
  };
  draft.marks ??= new Marks(source, flip ? 'switch' : 'remove');
  const { marks } = draft;
  const result = { found: false, changed: false };

  const contestOf = (edit: Flip): Contest => new Contest(draft, edit, (entry) => selectedIn(entry) > 0);
  let contest = flip && flip.type !== 'disable' ? contestOf(flip) : undefined;
  // The verb finds a name's rivals on loaded lines. Whole blocks can be found beforehand, and then it has none to find.
  let needsRivals = flip?.disableOthers !== undefined;
  const { own } = draft.outline;
  const isWholeBlock = !pattern && address === undefined && family === undefined;
  if (contest && contest.size > MANY_DOUBTS && flip?.disableOthers === 'blocks' && own && isWholeBlock) {
    contest.release();
    result.changed = switchBlocksOff(draft, marks, rivalBlocks(draft, own));
    contest = contestOf({ ...flip, disableOthers: undefined });
    needsRivals = false;
  }
  if (contest && contest.size > MANY_DOUBTS && !needsRivals) contest.allowance = MAX_JUDGED;

  const listed = { on: 0, off: 0 };
  const first = address === undefined ? from : draft.finder.nextWithAddress(address, from, to);
  for (const cursor = source.cursor(first === -1 ? to : first, to); cursor.next(); ) {
    const { start, enabled } = cursor;
    const count = selectedIn(cursor);
    // An address with no name goes with the other lines of that address.
    if (cursor.count === 0 && cursor.address !== '' && !pattern) draft.lineAt(start);
    if (count === 0 || loaded.has(start) || (!flip && marks.has(start))) continue;
    if (count < cursor.count || !isMarkable(source, cursor) || contest?.involves(cursor)) {
      draft.lineAt(start);
      continue;
    }
    result.found = true;
    if (marks.has(start) || flip?.type === (enabled ? 'enable' : 'disable')) continue;
    result.changed = true;
    marks.add(cursor);
    // The changes that a result lists are read from loaded lines.
    if ((enabled ? listed.on++ : listed.off++) < MAX_LISTED) draft.toList.push(start);
  }
  draft.wishes.unjudged += contest?.passedOver ?? 0;
  contest?.release();
  return result;
}

/** Says whether any line changed. */
function switchBlocksOff(draft: Draft, marks: Marks, blocks: ReadonlySet<Region>): boolean {
  const { source } = draft;
  let [changed, listed] = [false, 0];
  for (const { bodyStart, bodyEnd } of blocks) {
    for (const cursor = source.cursor(bodyStart, bodyEnd); cursor.next(); ) {
      if (!cursor.enabled || cursor.count === 0) continue;
      if (isMarkable(source, cursor)) {
        marks.add(cursor);
        if (listed++ < MAX_LISTED) draft.toList.push(cursor.start);
        changed = true;
      } else changed = switchOff(draft, draft.lineAt(cursor.start) as Line) || changed;
    }
  }
  return changed;
}
