// Connect spends about 0.1 ms on each message of a stream. For 200 watchers of 1,000 entries that is 20 s a change.
import type { HandlerContext } from '@connectrpc/connect';
import type { HostEntry as EntryMessage } from '../../api/gen/router_hosts/v1/hosts_pb.ts';
import { HostsError } from '../../errors.ts';
import type { HostEntry } from '../ledger/entry.ts';
import { identityIn } from './caller.ts';
import { entryFrame } from './entry-frame.ts';
import { entryMessage } from './messages.ts';

const ENTRIES_PER_WRITE = 256;

/** The callers of one state share its bytes. */
const encoded = new WeakMap<readonly HostEntry[], Buffer[]>();

/**
 * Sends entries as responses whose field 1 is the entry. It yields those that must go through Connect: the first, which
 * sends the headers, and all of them for JSON or HTTP/1.1. The rest are written straight to the stream.
 */
export async function* sendEntries(entries: readonly HostEntry[], call: HandlerContext): AsyncGenerator<EntryMessage> {
  const { stream } = identityIn(call.values);
  const direct = stream && /^application\/grpc(\+proto)?$/.test(call.requestHeader.get('content-type') ?? '');
  for (const entry of direct ? entries.slice(0, 1) : entries) yield entryMessage(entry);
  if (!direct) return;

  const pieces = encoded.get(entries) ?? [];
  encoded.set(entries, pieces);
  for (let index = 0, from = 1; from < entries.length; index++, from += ENTRIES_PER_WRITE) {
    call.signal.throwIfAborted();
    const piece = pieces[index] ?? Buffer.concat(entries.slice(from, from + ENTRIES_PER_WRITE).map(entryFrame));
    pieces[index] = piece;
    const sent = await new Promise<boolean>((resolve) => {
      const left = (): void => resolve(false);
      stream.once('close', left).write(piece, (error) => {
        stream.off('close', left);
        resolve(!error);
      });
    });
    if (!sent) throw new HostsError('ERR_CANCELLED', 'The call was cancelled.');
  }
}

export async function* eachEntry(
  entries: readonly HostEntry[],
  call: HandlerContext,
): AsyncGenerator<{ entry: EntryMessage }> {
  for await (const entry of sendEntries(entries, call)) yield { entry };
}
