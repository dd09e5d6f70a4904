// What a merge does to the lines that the file has.
import { keeperOf } from '../../blocks/ownership.ts';
import type { Draft } from '../../edit/draft.ts';
import { isMarkable } from '../../edit/marks.ts';
import type { ListEdit } from '../../edit/operation.ts';
import { insertionPoint, setComment } from '../../edit/placement.ts';
import { splitOff } from '../../edit/verbs/lines.ts';
import { MAX_COMMENTED_LINE } from '../../syntax/comment.ts';
import type { Cursor } from '../../syntax/cursor.ts';
import { toRaw } from '../../syntax/encoding.ts';
import { inlineComment, parseLine } from '../../syntax/grammar.ts';
import type { Line } from '../../syntax/line.ts';
import { nameKey } from '../../syntax/name.ts';
import { DISABLED } from '../../syntax/sentence.ts';
import { isInScope } from '../listing.ts';
import type { Run } from '../run.ts';
import { SHORT_LINE } from '../text.ts';
import type { Difference } from './difference.ts';
import {
  CHANGED,
  COMMENTED,
  DORMANT,
  type Listed,
  MET,
  MOVED,
  NONE,
  OFF,
  ON,
  PRESENT,
  READABLE,
  REMARKED,
} from './listed.ts';
import type { NewLines } from './new-lines.ts';
import { Rewrite } from './rewrite.ts';
import type { Suspects } from './suspects.ts';

type Fate = 'stays' | 'goes' | 'switches';

export interface Merge {
  run: Run;
  mode: ListEdit['mode'];
  listed: Listed;
  suspects: Suspects;
  lines: NewLines;
  difference: Difference;
}

export function rewriteLines(merge: Merge): void {
  const { draft } = merge.run;
  survey(merge);
  const rewriter = new Rewriter(merge);
  for (const cursor = draft.source.cursor(); cursor.next(); ) if (cursor.count > 0) rewriter.visit(cursor);
  rewriter.rewrite.finish();
}

/** Notes which mappings the file has, and which names lose an address. */
function survey(merge: Merge): void {
  const { listed, suspects } = merge;
  const { draft } = merge.run;
  for (const cursor = draft.source.cursor(); cursor.next(); ) {
    const { enabled, start } = cursor;
    for (let index = 0; index < cursor.count; index++) {
      const name = listed.names.find(cursor, index);
      if (name === NONE) continue;
      const mapping = listed.find(name, cursor);
      if (mapping === NONE) {
        if (enabled && isInScope(draft, start) && isEvicted(merge, name, cursor))
          listed.setName(name, MOVED << (cursor.family === 6 ? 1 : 0));
        continue;
      }
      if (enabled && suspects.isReadable(cursor, index, name)) listed.set(mapping, READABLE);
      if (isLasting(draft, start))
        listed.set(mapping, enabled ? PRESENT | (cursor.commentAt === -1 ? 0 : REMARKED) : DORMANT);
    }
  }
}

/** A line that a run or a sync holds does not count, since it goes when that ends. */
function isLasting(draft: Draft, start: number): boolean {
  const region = draft.outline.at(start);
  return isInScope(draft, start) && (region === draft.outline.own || keeperOf(region, draft.isSynced) !== 'sync');
}

/** Whether a name loses an address that the list does not give it. */
function isEvicted({ mode, listed, suspects }: Merge, name: number, { family }: Cursor): boolean {
  return mode === 'merge' && name !== suspects.guarded && listed.enables(name, family);
}

class Rewriter {
  readonly rewrite: Rewrite;
  private readonly merge: Merge;
  private readonly draft: Draft;
  private readonly insertion: number;
  /** For each name of the current line. */
  private readonly names: number[] = [];
  private readonly mappings: number[] = [];
  private readonly fates: Fate[] = [];

  constructor(merge: Merge) {
    this.merge = merge;
    this.draft = merge.run.draft;
    this.rewrite = new Rewrite(merge.run);
    this.insertion = insertionPoint(this.draft.source, this.draft.outline, this.draft.layout);
  }

  visit(cursor: Cursor): void {
    const { listed, suspects } = this.merge;
    const { start, end, count, enabled } = cursor;
    let [going, switching, commented] = [0, 0, false];
    for (let index = 0; index < count; index++) {
      const name = listed.names.find(cursor, index);
      const mapping = listed.find(name, cursor);
      const fate = name === NONE || !isInScope(this.draft, start) ? 'stays' : this.fateOf(cursor, name, mapping);
      this.names[index] = name;
      this.mappings[index] = mapping;
      this.fates[index] = fate;
      if (fate === 'goes') going++;
      if (fate === 'switches') switching++;
      if (fate !== 'stays') listed.setName(name, CHANGED);
      if (fate === 'switches' && !enabled) {
        listed.set(mapping, PRESENT);
        commented ||= listed.has(mapping, COMMENTED);
      }
      if (name !== NONE && fate === (enabled ? 'stays' : 'switches'))
        suspects.meet(cursor, index, name, mapping, start >= this.insertion);
    }
    if (going === count) this.move(cursor);
    else if (switching === count && !commented && isMarkable(this.draft.source, cursor)) {
      this.put(cursor, enabled ? DISABLED : '', cursor.ipStart);
    } else if (going + switching > 0) {
      this.put(
        cursor,
        this.rewrite.textAfter(cursor, (line) => this.change(cursor, line)),
        end,
      );
    }
  }

  private fateOf(cursor: Cursor, name: number, mapping: number): Fate {
    const { listed, suspects } = this.merge;
    if (!cursor.enabled) {
      const isMissing = listed.has(mapping, ON) && !listed.has(mapping, PRESENT);
      return isMissing && isLasting(this.draft, cursor.start) ? 'switches' : 'stays';
    }
    if (listed.has(mapping, ON) || name === suspects.guarded) return 'stays';
    if (listed.has(mapping, OFF)) return 'switches';
    return isEvicted(this.merge, name, cursor) ? 'goes' : 'stays';
  }

  private change(cursor: Cursor, line: Line): void {
    const byComment = new Map<string | undefined, Set<string>>();
    for (let index = 0; index < cursor.count; index++) {
      if (this.fates[index] === 'stays') continue;
      const key = nameKey(cursor.name(index));
      if (this.fates[index] === 'goes') line.remove(key);
      else {
        const comment = cursor.enabled ? undefined : this.merge.listed.commentOf(this.mappings[index] as number);
        byComment.set(comment, (byComment.get(comment) ?? new Set<string>()).add(key));
      }
    }
    const below: Line[] = [];
    // The last names keep the line, so those that bring no comment come last, and keep its own.
    const groups = [...byComment].sort(([a], [b]) => Number(a === undefined) - Number(b === undefined));
    for (const [comment, keys] of groups) {
      // A comment is only sure to fit beside one name.
      const isCrowded = comment !== undefined && `${line} # ${toRaw(comment)}`.length > MAX_COMMENTED_LINE;
      for (const group of isCrowded ? [...keys].map((key) => new Set([key])) : [keys]) {
        const own = splitOff(line, group);
        if (own !== line) below.push(own);
        own.marker = cursor.enabled ? DISABLED : '';
        if (comment !== undefined && !inlineComment(own)) setComment(own, comment);
      }
    }
    if (below.length > 0) line.below = below;
  }

  /** For a line whose names all lose its address. It gets their new one where it stands, if new lines would go there too. */
  private move(cursor: Cursor): void {
    const { draft, names, mappings } = this;
    const { listed, suspects } = this.merge;
    const { start, end, count, family } = cursor;
    const region = draft.outline.at(start);
    const isPersons = region === draft.outline.own || keeperOf(region, draft.isSynced) === 'person';
    let stays =
      (draft.layout.header === undefined
        ? region === undefined
        : region !== undefined && region === draft.outline.own) && end - start <= SHORT_LINE;
    let ip: string | undefined;
    for (let index = 0; index < count; index++) {
      const name = names[index] as number;
      const mapping = listed.firstEnabled(name, family);
      mappings[index] = mapping;
      stays &&=
        !listed.has(mapping, PRESENT | DORMANT | COMMENTED) &&
        suspects.isReadable(cursor, index, name) &&
        names.indexOf(name) === index;
      if (stays) ip ??= listed.ipOf(mapping);
      stays &&= index === 0 || ip === listed.ipOf(mapping);
    }
    if (stays && ip !== undefined) {
      const remarked = cursor.commentAt === -1 ? 0 : REMARKED;
      for (let index = 0; index < count; index++)
        listed.set(mappings[index] as number, PRESENT | READABLE | MET | remarked);
      this.put(cursor, ip, start + cursor.ip.length);
      return;
    }
    // A program's comment is its tag, and stays its own.
    if (cursor.commentAt !== -1 && isPersons) this.carryComment(cursor);
    this.put(cursor, '', end);
  }

  /** The comment goes with the last name that gets none otherwise, and with those that get the same address. */
  private carryComment(cursor: Cursor): void {
    const { listed, lines } = this.merge;
    const line = parseLine(cursor.raw()) as Line;
    const heir = this.mappings.slice(0, cursor.count).findLast((mapping) => !listed.has(mapping, REMARKED | COMMENTED));
    if (heir === undefined || !inlineComment(line)) return;
    const ip = listed.ipOf(heir);
    const names = line.names.flatMap((_, index) => {
      const mapping = this.mappings[index] as number;
      if (listed.has(mapping, REMARKED | COMMENTED) || listed.ipOf(mapping) !== ip) return [];
      listed.set(mapping, PRESENT | READABLE | REMARKED);
      return listed.names.spelling(this.names[index] as number);
    });
    if (names.length > 0) lines.add({ ip, names, enabled: true, comment: undefined }, line.suffix);
  }

  private put(cursor: Cursor, head: string, from: number): void {
    this.rewrite.put(cursor, head, from);
    this.merge.difference.put(cursor, head, from);
  }
}
