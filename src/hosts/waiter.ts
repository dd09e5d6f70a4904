import { HostsError } from '../errors.ts';
import { merge, type UpdateResult, unchanged } from './result.ts';

/** One call of `updateFinish` or `flush`, which may span several batches. */
export class Waiter {
  readonly promise: Promise<UpdateResult>;
  // Starts at 1, because it always waits for the end of the current tick.
  #outstanding = 1;
  #result: UpdateResult | undefined;
  #error: HostsError | undefined;
  #resolve!: (result: UpdateResult) => void;
  #reject!: (error: HostsError) => void;

  constructor() {
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  expect(): void {
    this.#outstanding++;
  }

  /** Called when the tick or one of its batches has ended. The last call settles the promise. */
  report(outcome?: UpdateResult | HostsError): void {
    if (outcome instanceof HostsError) this.#error = this.#error ? joined(this.#error, outcome) : outcome;
    else if (outcome) this.#result = this.#result ? merge(this.#result, outcome) : outcome;
    if (--this.#outstanding > 0) return;
    if (this.#error) this.#reject(this.#error);
    else this.#resolve(this.#result ?? unchanged());
  }
}

function joined({ code, message, cause, operations }: HostsError, second: HostsError): HostsError {
  return new HostsError(code, message, { cause, operations: operations.concat(second.operations) });
}
