// Which verb serves each operation. A verb returns why it changed nothing, or `undefined` if it did.
import type { CheckedEntry, LineEdit, SkipReason } from '../../operation.ts';
import { checkedKey } from '../../syntax/address.ts';
import type { AskedEntry, Table } from '../../table/table.ts';
import type { EditContext } from '../context.ts';
import { Joiner } from '../joining.ts';
import type { AddRules } from '../placement.ts';
import { select } from '../select.ts';
import { addNames } from './add.ts';
import { editName } from './edit.ts';
import { editLine } from './line.ts';
import { removeAddress, removeNames } from './remove.ts';
import { replaceBlock, skipIfSame } from './replace.ts';
import { keepingOff, switchNames } from './switch.ts';

/** Applies operations to one context. */
export class Verbs {
  readonly context: EditContext;
  private readonly rules: Record<'add' | 'set', AddRules>;

  constructor(context: EditContext) {
    this.context = context;
    const joiner = new Joiner(context, context.layout.joinLines);
    const rulesFor = (moves: boolean): AddRules => ({
      moves: () => moves,
      keeps: () => false,
      joiner: () => joiner,
      enablesDuplicates: moves,
      replacesComments: true,
    });
    this.rules = { add: rulesFor(false), set: rulesFor(true) };
  }

  apply(edit: LineEdit): SkipReason | undefined {
    const { context } = this;
    const { table } = context;
    switch (edit.type) {
      case 'add':
      case 'set':
        return keepingOff(context, edit.keepOff, () => addNames(context, asked(table, edit), this.rules[edit.type]));
      case 'remove': {
        const { ip, names, disabled } = edit;
        if (names === '*') return removeAddress(context, table.addresses.add(checkedKey(ip)), disabled);
        return removeNames(context, select(context, names, { ip: ip === '*' ? undefined : ip, disabled }));
      }
      case 'removeHost':
        return removeNames(context, select(context, edit.match, edit));
      case 'enable':
      case 'disable':
      case 'toggle':
        return switchNames(context, edit);
      case 'edit':
        return editName(context, edit.name, edit.changes);
      case 'line':
        return editLine(context, edit);
      case 'replace': {
        const entries = edit.entries.map((entry) => asked(table, entry));
        return skipIfSame(context, () =>
          keepingOff(context, edit.keepOff, () => replaceBlock(context, entries, edit.notes)),
        );
      }
    }
  }
}

function asked(table: Table, entry: CheckedEntry): AskedEntry {
  const { address, ipAt, enabled, suffixAt } = table.askedParts(entry);
  return { address, ipAt, enabled, suffixAt, names: entry.names.map((name) => table.askedName(name)) };
}
