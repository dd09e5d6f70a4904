// Finds the names of a list that may not resolve as it says. `verify.ts` judges the first of them, and the rest are counted.
import type { ListEdit } from '../../edit/operation.ts';
import { type Intent, isSurelyRead, MAX_JUDGED, outranks, type Wishes } from '../../edit/wishes.ts';
import { checkedKey, type Family } from '../../syntax/address.ts';
import { type Cursor, cursorAt } from '../../syntax/cursor.ts';
import type { Source } from '../../syntax/source.ts';
import type { Run } from '../run.ts';
import { type Listed, MET, MOVED, NONE, OFF, ON, PRESENT, READABLE, RESPELLED, SUSPECT } from './listed.ts';

// A name's further addresses would only add to a count in a warning.
const MAX_WISHES = 50_000;

export class Suspects {
  private readonly listed: Listed;
  private readonly source: Source;
  private readonly manner: Pick<ListEdit, 'mode' | 'force'>;
  /** The number of `localhost`, unless the list may take that from its address. */
  readonly guarded: number;

  constructor(listed: Listed, source: Source, manner: Pick<ListEdit, 'mode' | 'force'>) {
    this.listed = listed;
    this.source = source;
    this.manner = manner;
    this.guarded = manner.force || manner.mode === 'replace' ? NONE : listed.named('localhost');
  }

  /** Whether every resolver finds a name of the cursor's line as the list spells it, once that line is enabled. */
  isReadable(cursor: Cursor, index: number, name: number): boolean {
    return isSurelyRead(this.source, cursor, index) && this.listed.names.isSpelledAlike(name, cursor, index);
  }

  /** For each name of the list that is enabled on the cursor's line in the end, in file order. `isLate` is below the new lines. */
  meet(cursor: Cursor, index: number, name: number, mapping: number, isLate: boolean): void {
    const { listed } = this;
    let isSuspect: boolean;
    if (listed.has(mapping, ON)) {
      isSuspect =
        listed.has(mapping, PRESENT) && !listed.has(mapping, READABLE) && !this.isReadable(cursor, index, name);
      listed.set(mapping, MET);
    } else if (listed.has(mapping, OFF) && this.manner.mode !== 'replace' && name !== this.guarded) isSuspect = true;
    else isSuspect = this.isRival(cursor, name, 4, isLate) || this.isRival(cursor, name, 6, isLate);
    if (isSuspect || (this.manner.mode === 'replace' && this.hasSeveral(name))) listed.setName(name, SUSPECT);
  }

  /** Hands the first suspects to the run's editor, and warns of the others. */
  report(run: Run): void {
    const { listed } = this;
    const judged = new Set<number>();
    for (let name = 0; name < listed.nameCount; name++) {
      if (!this.isSuspect(name)) continue;
      if (judged.size < MAX_JUDGED) judged.add(name);
      else run.editor.wishes.unjudged++;
    }
    let wishes = 0;
    for (const cursor = listed.cursor(); judged.size > 0 && wishes < MAX_WISHES && cursor.next(); ) {
      for (let index = 0; index < cursor.count; index++) {
        const name = listed.names.find(cursor, index);
        if (!judged.has(name)) continue;
        this.wish(run.editor.wishes, cursor, index, name);
        wishes++;
      }
    }
  }

  /** Only a merge warns of what the list itself gives reason for. */
  private isSuspect(name: number): boolean {
    const { listed } = this;
    if (listed.nameHas(name, SUSPECT)) return true;
    if (this.manner.mode === 'replace') return false;
    return listed.nameHas(name, RESPELLED) || this.hasSeveral(name);
  }

  private hasSeveral(name: number): boolean {
    return this.listed.enablesSeveral(name, 4) || this.listed.enablesSeveral(name, 6);
  }

  /** Whether the cursor's line, whose address the list does not give the name, may win over what it gives in a family. */
  private isRival(cursor: Cursor, name: number, family: Family, isLate: boolean): boolean {
    const { listed } = this;
    const own = listed.firstEnabled(name, family);
    if (own === NONE) return false;
    const intent = this.intentOf(name, family);
    const isBelow = listed.has(own, MET) || (isLate && !listed.has(own, PRESENT));
    if (family === cursor.family && (intent !== 'also' || !isBelow)) return true;
    return listed.enablesSeveral(name, family) || outranks(cursor.address, checkedKey(listed.ipOf(own)), intent);
  }

  private intentOf(name: number, family: Family): Intent {
    const { listed, manner } = this;
    if (manner.mode === 'replace') return 'only';
    if (manner.mode === 'append' || name === this.guarded || listed.enablesSeveral(name, family)) return 'also';
    return listed.nameHas(name, MOVED << (family === 6 ? 1 : 0)) ? 'moved' : 'only';
  }

  private wish(wishes: Wishes, cursor: Cursor, index: number, name: number): void {
    // A string that is cut from the cursor's window would keep all of that alive.
    const own = cursorAt(`${cursor.ip} ${cursor.name(index)}`);
    if (cursor.enabled) wishes.doubt(own.address, { name: own.name(0), intent: this.intentOf(name, cursor.family) });
    else if (
      this.manner.mode !== 'replace' &&
      name !== this.guarded &&
      !this.listed.has(this.listed.find(name, cursor), ON)
    ) {
      wishes.regret(own.name(0).toLowerCase(), own);
    }
  }
}
