// What each control of the page asks of `Hosts`.
import { PLAIN } from '../document/blocks/layout.ts';
import * as calls from '../document/calls.ts';
import type { Operation, SeenLine } from '../document/operation.ts';
import { invalid, quote } from '../errors.ts';
import type { HostsOptions } from '../hosts/settings.ts';
import { readFields } from './form.ts';
import type { Action } from './protocol.ts';

export interface Plan {
  operation: Operation;
  options: HostsOptions;
  /** What else the user should know before it is written. */
  notes?: string[];
}

const EVERY_NAME = /^/;

export function optionsFor(block: string | undefined, force: boolean): HostsOptions {
  return { header: block, footer: block !== undefined, guard: !force };
}

/** Throws `ERR_INVALID_ARGUMENT`. */
export function planOf(action: Action): Plan {
  const force = action.force === true;
  if (action.type !== 'add') return { operation: operationOf(action, force), options: optionsFor(undefined, force) };
  const { ip = '', names = [], comment, block } = readFields(action.fields);
  calls.checkEntry({ ip, names });
  // A line has one switch, so a new name joins nobody's.
  return { operation: calls.add(ip, names, { comment }), options: { ...optionsFor(block, force), namesPerLine: 1 } };
}

function operationOf(action: Exclude<Action, { type: 'add' }>, force: boolean): Operation {
  // Without a title, an operation on a block would be one on the whole file.
  const block = action.type?.endsWith?.('-block') ? ((action as { block?: string }).block ?? '') : undefined;
  const seen = { ...(action as { seen?: SeenLine }).seen } as SeenLine;
  switch (action.type) {
    case 'edit': {
      const { ip, names, comment } = readFields(action.fields);
      return calls.line(seen, { ip, names, comment });
    }
    case 'switch':
      return calls.line(seen, { enabled: action.enabled });
    case 'delete':
      return calls.line(seen, 'remove');
    case 'prefer':
      return calls.switchNames('enable', action.names, { ip: action.ip, disableOthers: 'entries' });
    case 'switch-block':
      return calls.switchNames(action.enabled ? 'enable' : 'disable', EVERY_NAME, { block });
    case 'only-block':
      return calls.switchNames('enable', EVERY_NAME, { block, disableOthers: 'blocks' });
    case 'delete-block':
      return calls.replace(PLAIN, [], { block });
    case 'format':
      return calls.format();
    case 'undo':
      return calls.undo({ force });
    case 'restore':
      return calls.restore(action.id);
    default:
      throw invalid(`There is no action ${quote((action as Action).type)}.`);
  }
}
