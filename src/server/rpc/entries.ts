import * as decide from '../ledger/decide.ts';
import { list, search } from '../ledger/search.ts';
import { authorOf } from './caller.ts';
import { eachEntry } from './entry-stream.ts';
import { checkId, checkVersion, entryMessage } from './messages.ts';
import type { Methods, Parts } from './parts.ts';

type Names = 'addHost' | 'getHost' | 'updateHost' | 'deleteHost' | 'listHosts' | 'searchHosts';

export function entryMethods({ ledger }: Parts): Methods<Names> {
  const { projection } = ledger;
  return {
    async addHost({ ipAddress: ip, hostname, aliases, comment, tags }, call) {
      const entry = await ledger.submit(authorOf(call), (change) =>
        decide.addHost(change, { ip, hostname, aliases, comment, tags }),
      );
      return { id: entry.id, entry: entryMessage(entry) };
    },
    getHost: ({ id }) => ({ entry: entryMessage(decide.existing(projection, checkId(id))) }),
    async updateHost({ id, expectedVersion, ipAddress: ip, hostname, aliases, comment, tags }, call) {
      const [entryId, version] = [checkId(id), checkVersion(expectedVersion)];
      const fields = { ip, hostname, comment, aliases: aliases?.values, tags: tags?.values };
      return {
        entry: entryMessage(
          await ledger.submit(authorOf(call), (change) => decide.updateHost(change, entryId, version, fields)),
        ),
      };
    },
    async deleteHost({ id, expectedVersion }, call) {
      const [entryId, version] = [checkId(id), checkVersion(expectedVersion)];
      await ledger.submit(authorOf(call), (change) => decide.deleteHost(change, entryId, version));
      return { success: true };
    },
    listHosts: (listing, call) => eachEntry(list(projection.state.entries, listing), call),
    searchHosts: ({ query }, call) => eachEntry(search(projection.state.entries, query), call),
  };
}
