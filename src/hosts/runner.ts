import type { EventEmitter } from 'eventemitter3';
import { blockOf, replacesBlock } from '../document/editor.ts';
import type { Operation } from '../document/operation.ts';
import { HostsError, messageOf } from '../errors.ts';
import { collectErrors } from './isolating-emitter.ts';
import type { Runner } from './queue.ts';
import { type UpdateResult, unchanged } from './result.ts';
import type { Settings } from './settings.ts';
import { update } from './update.ts';

/** The events of `Hosts`. Each batch emits one of each, and batches never overlap. */
export interface HostsEvents {
  /** A batch is about to be written. */
  updateStart: [];
  /** `error` is `undefined` on success. After a failure, `result` says that nothing changed. */
  updateFinish: [error: HostsError | undefined, result: UpdateResult];
}

/** Runs each batch between its two events, and sees to it that no failure goes unnoticed. */
export function createRunner(settings: Settings, emitter: EventEmitter<HostsEvents>): Runner {
  const thrown: unknown[] = [];
  let replaced: Settings['replaced'] = [];

  return {
    async run(operations: readonly Operation[]) {
      thrown.push(...collectErrors(() => emitter.emit('updateStart')));
      const outcome = await update({ ...settings, replaced }, operations).catch((error: HostsError) => error);
      if (outcome instanceof HostsError) return outcome;
      replaced = lastReplaces(replaced, operations);
      return outcome;
    },
    announce(outcome, hasWaiters) {
      const failed = outcome instanceof HostsError;
      if (failed && !hasWaiters && emitter.listenerCount('updateFinish') === 0) void Promise.reject(outcome);
      const values: HostsEvents['updateFinish'] = failed ? [outcome, unchanged()] : [undefined, outcome];
      thrown.push(...collectErrors(() => emitter.emit('updateFinish', ...values)));
      for (const error of thrown.splice(0)) {
        if (!hasWaiters) void Promise.reject(error);
        else if (!failed)
          outcome.warnings.push({ code: 'listener-failed', message: `A listener threw: ${messageOf(error)}` });
      }
    },
  };
}

/** The last `replace` of each block. Any other operation may change a block, so it clears them all. */
function lastReplaces(earlier: Settings['replaced'], operations: readonly Operation[]): Settings['replaced'] {
  const byBlock = new Map(earlier.map((replace) => [blockOf(replace), replace]));
  for (const operation of operations) {
    if (replacesBlock(operation)) byBlock.set(blockOf(operation), operation);
    else if (byBlock.size > 0) byBlock.clear();
  }
  return [...byBlock.values()].filter(
    (replace) => (replace.type === 'list' ? replace.text : replace.entries).length > 0,
  );
}
