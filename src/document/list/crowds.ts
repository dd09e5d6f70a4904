// A list may give one name thousands of addresses, and each operation on a name looks at all its lines. So an entry
// that leaves the other addresses alone is shown only the lines with its own, and one rival to raise the doubt.
import type { NameIndex } from '../edit/indexes.ts';
import type { CheckedEntry } from '../edit/operation.ts';
import { checkedKey, familyOf } from '../syntax/address.ts';
import type { Line } from '../syntax/line.ts';
import { nameKey } from '../syntax/name.ts';

const MANY_LINES = 12;

interface Crowd {
  byAddress: Map<string, readonly Line[]>;
  /** An enabled line of each family. */
  rivals: Map<number, Line>;
}

export class Crowds {
  private readonly names: NameIndex;
  private readonly crowds = new Map<string, Crowd>();

  constructor(names: NameIndex) {
    this.names = names;
  }

  /** Runs the operations of an entry. `moves` says which of its names lose their other addresses. */
  around(entry: CheckedEntry, moves: (name: string) => boolean, work: () => void): void {
    const address = checkedKey(entry.ip);
    const family = familyOf(address);
    const narrowed = new Map<string, Crowd>();
    for (const key of entry.names.map(nameKey)) {
      const crowd = this.crowds.get(key) ?? this.gather(key);
      if (!crowd) continue;
      const own = crowd.byAddress.get(address) ?? [];
      const rival = crowd.rivals.get(family);
      if (!entry.enabled) this.names.show(key, own);
      else if (!moves(key) && rival?.enabled && rival.has(key) && rival.address !== address) {
        this.names.show(key, [...own, rival]);
      } else {
        this.names.show(key, [...crowd.byAddress.values()].flat());
        this.crowds.delete(key);
        continue;
      }
      narrowed.set(key, crowd);
    }
    work();
    for (const [key, { byAddress }] of narrowed) {
      byAddress.set(
        address,
        this.names.linesOf(key).filter((line) => line.address === address),
      );
    }
  }

  private gather(key: string): Crowd | undefined {
    const lines = this.names.linesOf(key);
    if (lines.length < MANY_LINES) return undefined;
    this.names.isNarrowed = true;
    const byAddress = new Map<string, Line[]>();
    const rivals = new Map<number, Line>();
    for (const line of lines) {
      if (!byAddress.get(line.address)?.push(line)) byAddress.set(line.address, [line]);
      if (line.enabled) rivals.set(familyOf(line.address), line);
    }
    this.crowds.set(key, { byAddress, rivals });
    return { byAddress, rivals };
  }
}
