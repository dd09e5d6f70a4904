// The form of an entry, judged by the library's own checks.
import { inBlock, PLAIN } from '../document/blocks/layout.ts';
import * as calls from '../document/calls.ts';
import type { SeenLine } from '../document/operation.ts';
import { checkOptions, STRING } from '../document/options.ts';
import { resolveKeys } from '../document/query/resolve.ts';
import { findSeen } from '../document/query/seen.ts';
import { checkAddress } from '../document/syntax/address.ts';
import { checkComment } from '../document/syntax/comment.ts';
import { cursorAt } from '../document/syntax/cursor.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { checkName, nameKey } from '../document/syntax/name.ts';
import { Table } from '../document/table/table.ts';
import { invalid, messageOf, quote } from '../errors.ts';
import type { Fields, Row, Validation } from './protocol.ts';
import type { View } from './view.ts';

interface Typed {
  ip: string | undefined;
  names: string[] | undefined;
  comment: string | undefined;
  block: string | undefined;
}

export function readFields(fields: Fields): Typed {
  const rules = { ip: STRING, names: STRING, comment: STRING, block: STRING };
  const { ip, names, comment, block } = checkOptions('The form', fields, rules);
  return { ip: ip?.trim(), names: names?.split(/[\s,]+/).filter(Boolean), comment, block: block?.trim() || undefined };
}

export function validate(view: View, fields: Fields, seen: SeenLine | undefined): Validation {
  const { ip, names, comment, block } = readFields(fields);
  const faults: Fields = {};
  const judge = (field: keyof Fields, check: () => unknown): void => {
    try {
      check();
    } catch (error) {
      faults[field] = messageOf(error);
    }
  };
  if (ip !== undefined) judge('ip', () => checkAddress(ip));
  if (names) judge('names', () => (names.length === 0 ? [''] : names).forEach(checkName));
  if (comment) judge('comment', () => checkComment('comment', comment, `# ${ip} ${names?.[0]}`.length));
  if (block) judge('block', () => checkBlock(view, block));
  if (!seen) return { faults };
  calls.line(seen, 'remove');
  return findSeen(view.source, view.outline, seen) === undefined
    ? { faults, conflict: { now: successorOf(view, seen) } }
    : { faults };
}

function checkBlock(view: View, title: string): void {
  inBlock(PLAIN, title);
  const owner = view.ownerOf(view.outline.regions.find((region) => fromRaw(region.title) === title));
  if (owner) throw invalid(`Block ${quote(title)} is written by ${owner}. Choose another title.`);
}

/** The nearest entry that has one of the line's names. */
function successorOf(view: View, { head, number }: SeenLine): Row | undefined {
  const table = new Table(view.source);
  const distanceOf = ({ row }: { row: number }): number => Math.abs(table.lineNumberOf(row) - number);
  const [nearest] = resolveKeys(table, cursorAt(head).names().map(nameKey)).sort(
    (a, b) => distanceOf(a) - distanceOf(b),
  );
  return nearest && view.row(table.startOf(nearest.row));
}
