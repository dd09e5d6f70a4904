import { readOrNothing, updateFile } from '../../disk/update.ts';
import { isValidName } from '../../document/syntax/name.ts';
import { type HostEntry, identityOf } from '../ledger/entry.ts';
import type { HostEvent } from '../ledger/event.ts';
import { Projection } from '../ledger/projection.ts';
import type { Logger } from '../logger.ts';
import { repairName } from '../store/router-hosts/repair.ts';
import { isFromRouterHosts, type LogStatus, withoutRouterHosts } from './router-hosts-file.ts';
import { WRITING, warningOnce } from './writer.ts';

export type ReadLog = () => AsyncIterable<readonly HostEvent[]>;

/** Removes the lines that router-hosts wrote. Outside the block they would outlive their entries. Says whether the file changed. */
export async function takeOver(hostsFile: string, log: Logger, readLog: ReadLog): Promise<boolean> {
  if (!isFromRouterHosts((await readOrNothing(hostsFile, true)).bytes)) return false;
  const standings = await standingsIn(readLog);
  const { plan, method } = await updateFile(hostsFile, WRITING, ({ bytes }) =>
    withoutRouterHosts(bytes, (ip, name) => {
      const hostname = repairName(name);
      return (isValidName(hostname) && standings.get(identityOf({ ip, hostname }))) || 'unknown';
    }),
  );
  if (plan.removed > 0) log.info('took over the lines of router-hosts', { file: hostsFile, lines: plan.removed });
  const warn = warningOnce(log, 'hosts file');
  warn(plan.kept.map((line) => `The log does not account for "${line}", so it stays in force. Import or remove it.`));
  return method !== 'none';
}

/** The past counts too, since the file may be older than the log's end. */
async function standingsIn(readLog: ReadLog): Promise<Map<string, LogStatus>> {
  const standings = new Map<string, LogStatus>();
  const note = ({ ip, hostname, aliases }: HostEntry, standing: LogStatus): void => {
    for (const name of [hostname, ...aliases]) standings.set(identityOf({ ip, hostname: name }), standing);
  };
  const log = new Projection();
  for await (const page of readLog()) {
    for (const event of page) {
      log.apply(event);
      note(event.entry, 'past');
    }
  }
  for (const entry of log.state.entries) note(entry, 'present');
  return standings;
}
