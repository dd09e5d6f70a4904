// `enable`, `disable` and `toggle`.

import type { Region } from '../../blocks/outline.ts';
import { keeperOf } from '../../blocks/ownership.ts';
import { familyOf } from '../../syntax/address.ts';
import type { Line } from '../../syntax/line.ts';
import { isValidName, nameKey } from '../../syntax/name.ts';
import type { Draft } from '../draft.ts';
import type { Flip } from '../operation.ts';
import { select } from '../select.ts';
import { isolate, setEnabled, type Verdict } from './lines.ts';

/** The addresses that each name is meant to have. */
type Chosen = Map<string, Set<string>>;

export function flip(draft: Draft, edit: Flip): Verdict {
  const { type, match, disableOthers } = edit;
  const { lines, missing, outside } = select(draft, match, { ...edit, disabled: true });
  if (lines.size === 0) return missing;
  const chosen: Chosen = new Map();
  let changed = false;
  for (const [line, keys] of lines) {
    const enable = type === 'toggle' ? !line.enabled : type === 'enable';
    if (enable !== line.enabled) changed = switchNames(draft, line, keys) || changed;
    if (enable) for (const key of keys) chosen.set(key, (chosen.get(key) ?? new Set<string>()).add(line.address));
  }
  if (type !== 'enable') for (const [key, line] of outside) if (!chosen.has(key)) draft.wishes.regret(key, line);

  const moved = new Set<string>();
  if (disableOthers) changed = disableRivals(draft, chosen, disableOthers, moved) || changed;
  const typed = new Map(match instanceof RegExp ? [] : match.filter(isValidName).map((name) => [nameKey(name), name]));
  for (const [key, addresses] of chosen) {
    const now = draft.names.linesOf(key);
    const spellings = new Map(typed.has(key) ? [] : now.map((line) => [line.address, line.spelling(key)]));
    const intent = moved.has(key) ? 'moved' : 'only';
    for (const address of addresses) {
      const name = typed.get(key) ?? (spellings.get(address) as string);
      draft.wishes.want(draft.source, address, { name, intent }, now);
    }
  }
  return changed ? undefined : 'no-change';
}

/** Says whether it could switch any. */
function switchNames(draft: Draft, line: Line, selected: ReadonlySet<string>): boolean {
  let keys = selected;
  for (const key of selected) {
    // With an invalid name, the line would become a plain comment that nothing could enable again.
    if (isValidName(key)) continue;
    draft.wishes.regret(key, line);
    if (keys === selected) keys = new Set([...selected].filter(isValidName));
  }
  if (keys.size > 0) setEnabled(draft, isolate(draft, line, keys), !line.enabled);
  return keys.size > 0;
}

function disableRivals(draft: Draft, chosen: Chosen, reach: 'entries' | 'blocks', moved: Set<string>): boolean {
  const blocks = new Set<Region>();
  let changed = false;
  for (const [key, addresses] of chosen) {
    const families = new Set(Array.from(addresses, familyOf));
    for (const line of draft.names.linesOf(key).filter(({ enabled, address }) => enabled && !addresses.has(address))) {
      const block = draft.blockOf(line);
      if (reach === 'blocks' && block && keeperOf(block, draft.isSynced) === 'person') blocks.add(block);
      else if (reach === 'entries' && draft.inScope(line) && families.has(familyOf(line.address))) {
        changed = switchNames(draft, line, new Set([key])) || changed;
      } else continue;
      moved.add(key);
    }
  }
  const lines = draft.splitLines.filter((line) => blocks.has(draft.blockOf(line) as Region));
  for (const { bodyStart, bodyEnd } of blocks) {
    draft.source.eachLine((_, start) => lines.push(...[draft.lineAt(start) ?? []].flat()), bodyStart, bodyEnd);
  }
  for (const line of lines) changed = switchOff(draft, line) || changed;
  return changed;
}

/** Says whether it could switch any name of the line. */
export function switchOff(draft: Draft, line: Line): boolean {
  return line.enabled && !line.gone && switchNames(draft, line, new Set(line.names.map(nameKey)));
}
