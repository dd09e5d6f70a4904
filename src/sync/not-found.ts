import type { Warning } from '../document/operation.ts';

/** For what an option names and the source lacks. `existing` is left out if it is not known. */
export function notFound(what: string, existing?: readonly string[]): Warning {
  const names = [...new Set(existing)].sort().join(', ');
  const others = existing === undefined ? '' : names ? ` There are: ${names}.` : ' There is none.';
  return { code: 'not-found', message: `Did not find ${what}.${others}` };
}
