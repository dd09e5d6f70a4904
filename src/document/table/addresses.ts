import { type Family, familyOf } from '../syntax/address.ts';
import { type Address, Column, NONE } from './column.ts';
import { StringPool } from './string-pool.ts';

const IPV6 = 1;
const HAS_ZONE = 2;

/** Gives each address a number, by its key. */
export class Addresses {
  private readonly keys = new StringPool();
  private readonly flags = new Column();
  private lastKey = '';
  private last: Address = NONE;

  add(key: string): Address {
    // A blocklist repeats one address on every line.
    if (key === this.lastKey) return this.last;
    this.lastKey = key;
    this.last = this.keys.add(key);
    if (familyOf(key) === 6) this.flags.set(this.last, key.includes('%') ? IPV6 | HAS_ZONE : IPV6);
    return this.last;
  }

  /** `NONE` if it has not been added. */
  find(key: string): Address {
    return this.keys.find(key);
  }

  key(address: Address): string {
    return this.keys.get(address);
  }

  family(address: Address): Family {
    return this.flags.get(address) & IPV6 ? 6 : 4;
  }

  hasZone(address: Address): boolean {
    return (this.flags.get(address) & HAS_ZONE) !== 0;
  }
}
