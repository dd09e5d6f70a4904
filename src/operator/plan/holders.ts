import type { HostEntry } from '../../api/types.ts';
import { addressKey, familyOf } from '../../document/syntax/address.ts';
import { withoutFinalDot } from '../../document/syntax/name.ts';
import { type DesiredEntry, type Fields, identityOf, namesOf } from './desired.ts';

/** An entry as it will be once the plan is carried out. */
export interface Holder {
  fields: Fields;
  /** As it is now, if it exists. */
  entry: HostEntry | undefined;
  /** Absent for an entry that serves no object of this cluster. */
  desired?: DesiredEntry;
}

/** Who has which name. A name may have one address of each family. */
export class Holders {
  readonly #byName = new Map<string, Holder[]>();
  readonly #byIdentity = new Map<string, Holder>();

  /** Keeps names for a holder whose turn is yet to come. */
  reserve(holder: Holder, names: readonly string[]): void {
    for (const name of names) {
      const key = keyOf(holder.fields, name);
      const others = this.#byName.get(key);
      if (others) others.push(holder);
      else this.#byName.set(key, [holder]);
    }
  }

  add(holder: Holder): void {
    this.reserve(holder, namesOf(holder.fields));
    this.#byIdentity.set(identityOf(holder.fields), holder);
  }

  duplicateOf(fields: Fields): Holder | undefined {
    return this.#byIdentity.get(identityOf(fields));
  }

  /** The names of a desired entry that somebody else points elsewhere. */
  conflictsOf(desired: DesiredEntry, fields: Fields): { name: string; holder: Holder }[] {
    const address = addressKey(fields.ip);
    return namesOf(fields).flatMap((name) => {
      const holder = this.#byName
        .get(keyOf(fields, name))
        ?.find((other) => other.desired !== desired && addressKey(other.fields.ip) !== address);
      return holder ? { name, holder } : [];
    });
  }
}

/** To dnsmasq and unbound a final dot makes no difference, so it must not be a way round the holder. */
function keyOf({ ip }: Fields, name: string): string {
  return `${familyOf(ip)} ${withoutFinalDot(name)}`;
}
