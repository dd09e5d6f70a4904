// What a copy of the package and the installed helper say to each other: one request and one answer, as JSON.
// They may be of different versions. The helper refuses whatever it does not know, and the caller then asks for a password.
import { isDeepStrictEqual } from 'node:util';
import { LAYOUT_RULES, type LayoutOptions, toLayout } from '../../document/blocks/layout.ts';
import { recheck } from '../../document/calls.ts';
import type { Operation } from '../../document/operation.ts';
import { BOOLEAN, checkOptions, type Rule, STRING } from '../../document/options.ts';
import type { UpdateRequest } from '../elevated-request.ts';
import type { Settings } from '../settings.ts';
import { notAllowed, type Policy } from './policy.ts';

/** The helper's first output. PAM may print before it. */
export const GREETING = '\0hostwright-setup\0';
export const MAX_REQUEST_BYTES = 256 * 1024;
const MAX_OPERATIONS = 1000;

export interface Batch {
  layout: LayoutOptions;
  /** A list's text is a string here. */
  operations: unknown[];
  /** What the write is to `undo`. The helper sets the bounds of its backups itself. */
  history: 'step' | 'sync' | 'none';
  /** These two can only stop a write. */
  guard: boolean;
  expected?: string | undefined;
}

export type SetupRequest = { update: Batch } | { flush: string } | { status: true };

export interface Status extends Policy {
  version: string;
}

const LITERAL = [
  'add',
  'set',
  'remove',
  'removeHost',
  'enable',
  'disable',
  'toggle',
  'edit',
  'line',
  'replace',
  'list',
];
const BATCH_RULES: Record<keyof Batch, Rule> = {
  layout: [(value) => typeof value === 'object', 'an object'],
  operations: [Array.isArray, 'an array'],
  history: [(value) => value === 'step' || value === 'sync' || value === 'none', '"step", "sync" or "none"'],
  guard: BOOLEAN,
  expected: STRING,
};

/** The caller's side. Throws `ERR_NOT_ALLOWED` for a batch that the helper would not take. */
export function toBatch({ given, backup, synced, guard, expected }: Settings, operations: readonly Operation[]): Batch {
  assertLiteral(operations);
  const layout: LayoutOptions = Object.fromEntries(Object.entries(given).filter(([key]) => key in LAYOUT_RULES));
  // JSON has no Infinity.
  if (layout.namesPerLine === Infinity) layout.namesPerLine = Number.MAX_SAFE_INTEGER;
  const history = synced ? 'sync' : backup ? 'step' : 'none';
  return { layout, operations: operations.map(toPlain), history, guard, expected };
}

/** The helper's side. Nothing of the batch is used that is not checked here. */
export function fromBatch(batch: Batch): UpdateRequest {
  const { operations: sent = [], history, guard, expected } = checkOptions('The batch', batch, BATCH_RULES);
  const layout = checkOptions('The layout', batch.layout, LAYOUT_RULES);
  assertLiteral(sent as Operation[]);
  const operations = (sent as Record<string, unknown>[]).map((given) => {
    const bytes = typeof given.text === 'string' ? { text: Buffer.from(given.text) } : { text: undefined };
    const operation = recheck(toLayout(layout), (given.type === 'list' ? { ...given, ...bytes } : given) as Operation);
    // An option of a later version must not be dropped in silence.
    const known = JSON.parse(JSON.stringify(toPlain(operation)));
    const unknown = Object.keys(given).find((key) => !isDeepStrictEqual(given[key], known[key]));
    if (unknown !== undefined) throw notAllowed(`the installed helper does not know "${unknown}" as it was sent`);
    return operation;
  });
  return {
    options: { ...layout, guard, backup: history === 'step', synced: history === 'sync' },
    operations,
    expected,
  };
}

function assertLiteral(operations: readonly Operation[]): void {
  if (operations.length > MAX_OPERATIONS) throw notAllowed(`the batch has more than ${MAX_OPERATIONS} operations`);
  for (const operation of operations) {
    if (!LITERAL.includes(operation.type)) throw notAllowed(`it takes no ${operation.type}`);
    const names = 'match' in operation ? operation.match : 'names' in operation ? operation.names : [];
    if (!Array.isArray(names)) throw notAllowed('it takes only changes that list their names');
    if ('text' in operation && operation.text.length > MAX_REQUEST_BYTES) throw notAllowed('the list is too long');
  }
}

function toPlain(operation: Operation): unknown {
  return operation.type === 'list' ? { ...operation, text: Buffer.from(operation.text).toString() } : operation;
}
