// The collector frees a large buffer only when it sees fit, which may be after the next one has been filled.
import { attempt } from '../../errors.ts';

// Once a buffer has been given away, V8 checks each access to any other. That is not worth it for less.
const WORTH_RELEASING = 32 * 1024 * 1024;

/** Frees the memory behind a view at once. Every view of it is empty afterwards, so none may be in use. */
export function release({ buffer }: ArrayBufferView): void {
  if (buffer.byteLength < WORTH_RELEASING) return;
  // A closed port still takes what is transferred, and drops it. `ArrayBuffer.transfer` needs Node 21.
  attempt(() => {
    const { port1 } = new MessageChannel();
    port1.close();
    port1.postMessage(undefined, [buffer as ArrayBuffer]);
  });
}
