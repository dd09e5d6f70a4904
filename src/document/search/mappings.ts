import { addressKey, type Family, familyOf } from '../syntax/address.ts';
import { hashName } from '../syntax/cursor.ts';
import type { Line } from '../syntax/line.ts';
import { nameKey } from '../syntax/name.ts';
import type { Source } from '../syntax/source.ts';
import { HashTable } from './hash-table.ts';
import { Rows } from './rows.ts';

/** A line that has been read. `place` is whatever the caller knows it by. */
export interface Sighting {
  ip: string;
  place: number;
  scope: number;
}

/** How a name on a line stands to those before it. */
interface Precedents {
  /** The first line that gave the name an address of this family. */
  winner: Sighting;
  /** The first line with this very mapping: in the same scope if there is one, else anywhere. */
  twin: Sighting | undefined;
}

type NameVisitor = (name: string, offset: number, earlier: Precedents | undefined) => void;

const [NAME, NAME_END, IP, IP_END, PLACE, SCOPE, FIELDS] = [0, 1, 2, 3, 4, 5, 6];

/** The mappings read so far, as offsets in typed arrays. */
export class Mappings {
  private readonly source: Source;
  private readonly records: Rows;
  private readonly table = new HashTable(256);
  private readonly current = new Int32Array(FIELDS);

  constructor(source: Source) {
    this.source = source;
    this.records = new Rows(FIELDS, source.end);
  }

  /** Takes in an enabled entry that was parsed from `raw`, which starts at `start`. */
  read(line: Line, raw: string, start: number, here: Sighting, visit: NameVisitor): void {
    const { current } = this;
    let at = line.indent.length + line.ip.length;
    current[IP] = start + line.indent.length;
    current[IP_END] = start + at;
    current[PLACE] = here.place;
    current[SCOPE] = here.scope;
    for (const name of line.names) {
      const offset = raw.indexOf(name, at);
      at = offset + name.length;
      current[NAME] = start + offset;
      current[NAME_END] = start + at;
      visit(name, start + offset, this.add(nameKey(name), line, here.scope));
    }
  }

  has(key: string, family: Family): boolean {
    return this.find(key, hashName(key) ^ family, ({ ip }) => familyOf(ip) === family) !== undefined;
  }

  /** Most names stand once, so a mapping is filed under a narrower key only if the wider one is taken. */
  private add(key: string, line: Line, scope: number): Precedents | undefined {
    const family = familyOf(line.ip);
    const byName = hashName(key);
    const winner = this.findOrFile(key, byName ^ family, ({ ip }) => familyOf(ip) === family);
    if (!winner) return undefined;

    const sameAddress = ({ ip }: Sighting): boolean => ip === line.ip || addressKey(ip) === line.address;
    const byAddress = Math.imul(byName, 31) ^ hashName(line.address);
    const twin = sameAddress(winner) ? winner : this.findOrFile(key, byAddress, sameAddress);
    if (!twin || twin.scope === scope) return { winner, twin };
    const byScope = Math.imul(byAddress, 31) ^ scope;
    return {
      winner,
      twin: this.findOrFile(key, byScope, (other) => other.scope === scope && sameAddress(other)) ?? twin,
    };
  }

  private find(key: string, hash: number, accepts: (other: Sighting) => boolean): Sighting | undefined {
    const { source, records, table } = this;
    for (let record = table.first(hash); record !== -1; record = table.next(hash)) {
      const field = (index: number): number => records.get(record, index);
      if (nameKey(source.raw(field(NAME), field(NAME_END))) !== key) continue;
      const other = { ip: source.raw(field(IP), field(IP_END)), place: field(PLACE), scope: field(SCOPE) };
      if (accepts(other)) return other;
    }
    return undefined;
  }

  private findOrFile(key: string, hash: number, accepts: (other: Sighting) => boolean): Sighting | undefined {
    const found = this.find(key, hash, accepts);
    if (found) return found;
    const record = this.records.add();
    for (let field = 0; field < FIELDS; field++) this.records.set(record, field, this.current[field] as number);
    this.table.add(hash);
    return undefined;
  }
}
