import type { HostsState } from '../api/types.ts';
import { checkEntry } from '../document/calls.ts';
import type { CheckedEntry, Warning } from '../document/operation.ts';
import { messageOf } from '../errors.ts';
import { OutputOrder } from '../formats/order.ts';
import { commentWithTags, type Fields } from '../formats/records.ts';
import type { Desired } from '../sync/source.ts';

export interface ServerBlock {
  changeId: string;
  title: string;
  entries: readonly CheckedEntry[];
}

/** A router-hosts server has looser rules, and one such entry must not hold up the rest. */
export function desiredOf({ entries, changeId }: HostsState, title: string): Desired<ServerBlock> {
  const warnings: Warning[] = [];
  const usable = entries.flatMap(({ id, ip, hostname, aliases, comment, tags }): Fields[] => {
    const fields = { ip, hostname, aliases, comment, tags };
    for (const candidate of [fields, { ...fields, comment: undefined, tags: [] }]) {
      try {
        checkEntry({ ip, names: [hostname, ...aliases], comment: commentWithTags(candidate) });
        return [candidate];
      } catch (error) {
        const message = `Left out entry ${id}: ${messageOf(error)}`;
        if (candidate !== fields) warnings.push({ code: 'name-refused', message });
      }
    }
    return [];
  });
  return { blocks: [{ changeId, title, entries: new OutputOrder().of(usable) }], warnings };
}
