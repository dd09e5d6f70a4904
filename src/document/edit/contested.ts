// Which names may raise a doubt once they are enabled. `Wishes` must see every line of those, and need see no other.
import { AddressTable } from '../search/address-table.ts';
import { HashTable } from '../search/hash-table.ts';
import { BYTES_A_NAME, Rows } from '../search/rows.ts';
import { type Cursor, cursorAt } from '../syntax/cursor.ts';
import type { Draft } from './draft.ts';
import { isMarkable } from './marks.ts';
import type { Flip } from './operation.ts';
import { rivalsBothFamilies, TWINS } from './wishes.ts';

const [SELECTED, CONTESTED, CAPITALS, JUDGED, COUNTED] = [1, 2, 4, 8, 16];
const IN_DOUBT = SELECTED | CONTESTED;
/** A trait that no two lines share. 0 is that of no line. */
const UNIQUE = 2 ** 30;

/** Knows names by their hash, so two with one hash are both taken for contested. */
export class Contest {
  /** How many selected names are contested. */
  size = 0;
  /** How many more of those `involves` may say yes to, and how many it has passed over since. */
  allowance = Infinity;
  passedOver = 0;
  private readonly table: HashTable;
  private readonly facts: Uint8Array;

  constructor(draft: Draft, { type, disableOthers }: Flip, isSelected: (cursor: Cursor) => boolean) {
    const { source, loaded, marks } = draft;
    const table = new HashTable(source.end / BYTES_A_NAME);
    // A name takes at least two bytes. Pages that are never touched take no memory.
    const facts = new Uint8Array((source.end >> 1) + 1);
    /** Of each name's first line in each family, what its other lines must share: the address, and for a toggle the state. */
    const firsts = new Rows(2, source.end);
    const addresses = new AddressTable();
    const twins = new Map(Object.entries(TWINS).map(([ipv4, ipv6]) => [ipv6, addresses.add(cursorAt(ipv4))]));
    let [lastAddress, isWide] = ['', false];

    for (const cursor = source.cursor(); cursor.next(); ) {
      const { start, enabled, address, family, count, hashes } = cursor;
      if (count === 0) continue;
      const isOdd = !isMarkable(source, cursor) || (loaded.size > 0 && loaded.has(start));
      const selected = isSelected(cursor);
      if (!isOdd && !selected && enabled === (marks?.has(start) ?? false)) continue;
      const mayGoOff = !selected && (disableOthers !== undefined || type === 'toggle');
      const number = 1 + ((family === 6 ? twins.get(address) : undefined) ?? addresses.add(cursor));
      const trait = mayGoOff ? UNIQUE : type === 'toggle' && enabled ? -number : number;
      if (address !== lastAddress) [lastAddress, isWide] = [address, rivalsBothFamilies(address)];
      const inBoth = isWide || mayGoOff;
      for (let index = 0; index < count; index++) {
        let name = table.first(hashes[index] as number);
        // Two lines may spell it in two ways.
        const mayDiffer = name !== -1 && (cursor.hasCapitals || ((facts[name] as number) & CAPITALS) !== 0);
        if (name === -1) {
          name = table.add(hashes[index] as number);
          firsts.add();
        }
        const before = facts[name] as number;
        let now =
          before |
          (selected ? SELECTED : 0) |
          (isOdd || mayDiffer ? CONTESTED : 0) |
          (cursor.hasCapitals ? CAPITALS : 0);
        for (let column = inBoth || family === 4 ? 0 : 1; column < (inBoth || family === 6 ? 2 : 1); column++) {
          const first = firsts.get(name, column);
          if (first === 0) firsts.set(name, column, trait);
          else if (first !== trait || trait === UNIQUE) now |= CONTESTED;
        }
        if ((now & IN_DOUBT) === IN_DOUBT && (before & IN_DOUBT) !== IN_DOUBT) this.size++;
        facts[name] = now;
      }
    }
    for (const done of [firsts, addresses]) done.release();
    this.table = table;
    this.facts = facts;
  }

  /** Whether a plain, selected entry has such a name. Past the allowance, only those count that have counted before. */
  involves({ count, hashes }: Cursor): boolean {
    const { table, facts } = this;
    let found = false;
    for (let index = 0; index < count && this.size > 0; index++) {
      const name = table.first(hashes[index] as number);
      if (((facts[name] as number) & ~CAPITALS) === IN_DOUBT) {
        const isJudged = found || this.allowance-- > 0;
        (facts[name] as number) |= isJudged ? JUDGED : COUNTED;
        if (!isJudged) this.passedOver++;
      }
      found ||= ((facts[name] as number) & JUDGED) !== 0;
    }
    return found;
  }

  /** It cannot be used afterwards. */
  release(): void {
    this.table.release();
  }
}
