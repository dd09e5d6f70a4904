import { checkEntry } from '../document/calls.ts';
import { toNameMap } from '../document/name-map.ts';
import type { NewEntry } from '../document/operation.ts';
import { invalid, quote } from '../errors.ts';
import { namesFromEnvironment } from '../lookup/names-variable.ts';
import { resolverRules } from '../lookup/resolver-rules.ts';
import { planProject } from './plan.ts';

/**
 * The arguments that make Chromium resolve names with no hosts file: these entries, or else those of the enclosing
 * `hostwright run`, or else the project's, for which it throws as `projectNames` does.
 */
export function chromiumArgs(entries?: readonly NewEntry[]): string[] {
  if (entries !== undefined && !Array.isArray(entries)) {
    throw invalid(`chromiumArgs() expects an array of entries, not ${quote(entries)}.`);
  }
  const names = entries ? toNameMap(entries.map(checkEntry)) : (namesFromEnvironment() ?? planProject({}).names);
  return names.size > 0 ? [`--host-resolver-rules=${resolverRules(names)}`] : [];
}
