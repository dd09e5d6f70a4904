import type { MessageInitShape } from '@bufbuild/protobuf';
import { checkOptions } from '../document/options.ts';
import { HostsError, invalid, quote } from '../errors.ts';
import type { Connection } from './connection.ts';
import { dateOf, entryIn } from './convert.ts';
import type { SinkStatusSchema, WatchHostsRequestSchema, WatchHostsResponse } from './gen/router_hosts/v1/hosts_pb.ts';
import { RULES } from './rules.ts';
import type { HostEntry, HostsState, HostsWatch, SinkStatus, WatchHostsOptions } from './types.ts';

const CONTRACT_VERSION = '1';

export function watchHosts(connection: Connection, { follow = true, signal }: WatchHostsOptions): HostsWatch {
  let unsent: MessageInitShape<typeof SinkStatusSchema> | undefined;
  let wake: (() => void) | undefined;
  let started = false;

  async function* requests(ended: AbortSignal): AsyncGenerator<MessageInitShape<typeof WatchHostsRequestSchema>> {
    ended.addEventListener('abort', () => wake?.());
    do {
      const status = unsent;
      unsent = undefined;
      yield { follow, status };
      if (!follow || ended.aborted || unsent) continue;
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    } while (follow && !ended.aborted);
  }

  return {
    report(status) {
      unsent = statusMessage(checkOptions('report()', status, RULES.status));
      wake?.();
    },
    [Symbol.asyncIterator]() {
      if (started) throw invalid('A watch can be looped over only once. Call watchHosts again.');
      started = true;
      return connection.watch(signal, ({ hosts }, call) =>
        states(hosts.watchHosts(requests(call.signal), call), follow),
      );
    },
  };
}

function statusMessage(status: SinkStatus): MessageInitShape<typeof SinkStatusSchema> {
  const seconds = (time: Date | undefined): bigint => BigInt(Math.floor((time?.getTime() ?? 0) / 1000));
  return {
    contractVersion: CONTRACT_VERSION,
    renderedChangeId: status.changeId,
    lastSuccessUnix: seconds(status.lastSuccess),
    consecutiveFailures: status.consecutiveFailures,
    reloadFailed: status.reloadFailed,
    lastReloadSuccessUnix: seconds(status.lastReloadSuccess),
  };
}

async function* states(messages: AsyncIterable<WatchHostsResponse>, follow: boolean): AsyncGenerator<HostsState> {
  let entries: HostEntry[] = [];
  for await (const { payload } of messages) {
    if (payload.case === 'entry') entries.push(entryIn({ entry: payload.value }));
    if (payload.case !== 'complete') continue;
    const { count, contractVersion, changeId, generatedAt } = payload.value;
    if (contractVersion !== CONTRACT_VERSION) {
      const message = `The server sends entries under contract ${quote(contractVersion)}, and this client knows "${CONTRACT_VERSION}". Update it.`;
      throw new HostsError('FAILED_PRECONDITION', message);
    }
    if (count !== entries.length) {
      throw new HostsError(
        'DATA_LOSS',
        `The server counted ${count} entries, but sent ${entries.length}. Watch again.`,
      );
    }
    yield { entries, changeId, generatedAt: dateOf(generatedAt) };
    if (!follow) return;
    entries = [];
  }
  throw new HostsError('UNAVAILABLE', 'The server ended the watch, as it does when it stops. Watch again.');
}
