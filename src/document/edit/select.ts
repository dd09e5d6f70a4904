// Which names an operation is about.
import type { CheckedMatch, RemoveHostOptions, SkipReason } from '../operation.ts';
import { checkedKey, type Family, rangeTest } from '../syntax/address.ts';
import { fromRaw, toRaw } from '../syntax/encoding.ts';
import { keysFor } from '../syntax/name.ts';
import { type Address, type Line, NONE, type Row } from '../table/column.ts';
import type { EditContext } from './context.ts';

export interface Selection {
  /** The rows in scope. */
  rows: Row[];
  /** Why the operation is skipped if there are none. */
  missing: SkipReason;
  /** Rows that have a name which was asked for, but are out of scope. */
  outside: Row[];
}

interface Filter {
  family?: Family | undefined;
  address?: Address | undefined;
  isInRange?: ((key: string) => boolean) | undefined;
  /** In raw text. */
  comment?: string | undefined;
  /** Whether commented-out entries count. */
  disabled: boolean;
}

export function select(
  context: EditContext,
  match: CheckedMatch,
  { family, ip, range, comment, disabled }: RemoveHostOptions & { ip?: string | undefined; disabled: boolean },
): Selection {
  const { table } = context;
  const address = ip === undefined ? undefined : table.addresses.add(checkedKey(ip));
  const isInRange = range === undefined ? undefined : rangeTest(range);
  const filter = { family, address, isInRange, comment: comment && toRaw(comment), disabled };
  if (match instanceof RegExp) return selectMatching(context, match, filter);
  const names = Array.from(new Set(match.flatMap(keysFor)), (key) => table.askedName(key));
  return selectNamed(context, names, filter);
}

/** This is how a whole block is asked for. */
export function isEveryName(match: CheckedMatch): boolean {
  return match instanceof RegExp && match.source === '^';
}

/** No two of the names may be the same. */
export function selectNamed(context: EditContext, names: readonly Row[], filter: Filter): Selection {
  const { table } = context;
  const selection: Selection = { rows: [], missing: 'not-found', outside: [] };
  for (const name of names) {
    for (const row of filter.address === undefined ? table.rowsNamed(name) : table.rowsAt(name, filter.address)) {
      const line = table.rows.line(row);
      if (passes(context, line, filter)) (context.inScope(line) ? selection.rows : selection.outside).push(row);
    }
  }
  if (selection.outside.length > 0) selection.missing = 'outside-block';
  return selection;
}

/** A pattern is about whatever the block holds, so no row counts as `outside`. */
function selectMatching(context: EditContext, pattern: RegExp, filter: Filter): Selection {
  const { table, source, layout } = context;
  const { lines, rows } = table;
  const matchesAll = isEveryName(pattern);
  const matchesIn = (inScope: boolean, from: number, to: number): Row[] => {
    const found: Row[] = [];
    const candidates = filter.address === undefined ? table.linesBetween(from, to) : table.linesAt(filter.address);
    candidates.forEach((line: Line) => {
      if (!passes(context, line, filter) || context.inScope(line) !== inScope) return;
      for (let row = lines.firstRow(line); row !== NONE; row = rows.next(row)) {
        if (matchesAll || matchesName(pattern, rows.name(row))) found.push(row);
      }
    });
    return found;
  };
  if (layout.scope === 'file')
    return { rows: matchesIn(true, source.start, source.end), missing: 'not-found', outside: [] };
  const selected = matchesIn(true, ...context.ownBody);
  // The rest of the file matters only to explain a miss.
  const isOutside = selected.length === 0 && matchesIn(false, source.start, source.end).length > 0;
  return { rows: selected, missing: isOutside ? 'outside-block' : 'not-found', outside: [] };
}

function passes({ table: { lines, addresses } }: EditContext, line: Line, filter: Filter): boolean {
  const { family, isInRange, comment, disabled } = filter;
  if (!disabled && !lines.isEnabled(line)) return false;
  if (family !== undefined && addresses.family(lines.address(line)) !== family) return false;
  if (comment !== undefined && lines.comment(line) !== comment) return false;
  return isInRange?.(addresses.key(lines.address(line))) ?? true;
}

function matchesName(pattern: RegExp, raw: string): boolean {
  const name = fromRaw(raw);
  if (pattern.test(name)) return true;
  const lower = name.toLowerCase();
  return lower !== name && pattern.test(lower);
}
