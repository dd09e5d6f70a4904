import path from 'node:path';
import type { Command } from 'commander';
import { invalid } from '../../../errors.ts';
import { examples } from '../../flags.ts';
import { harmless, plural, print } from '../../output.ts';

export function defineServerCopy(server: Command): void {
  const command = server
    .command('copy')
    .summary('copy a database into an empty one')
    .description(
      'Copy the entries, history and snapshots from one database into an empty one, whole or not at all. ' +
        "The source may be router-hosts' SQLite file. " +
        'Stop the servers first. PGPASSWORD keeps a password off the command line.',
    )
    .argument('<from>', 'a SQLite file, or a sqlite://, duckdb:// or postgres:// URL')
    .argument('<to>', 'the same, for the target')
    .action(copy);
  examples(
    command,
    'server copy hosts.db postgres://hostwright@db.lan/hosts',
    'server copy /var/lib/router-hosts/hosts.db hostwright.db',
    'server copy hosts.db duckdb://hosts.duckdb',
    'server copy postgres://hostwright@db.lan/hosts backup.db',
  );
}

async function copy(from: string, to: string): Promise<void> {
  const { parseLocation } = await import('../../../server/config/database.ts');
  const { copyStore } = await import('../../../server/store/copy.ts');
  const locate = (name: string, text: string): ReturnType<typeof parseLocation> =>
    parseLocation(text, { error: (problem) => invalid(`${name} ${problem}`), resolve: (file) => path.resolve(file) });
  const [source, target] = [locate('The source', from), locate('The target', to)];
  const { events, snapshots, repaired = [] } = await copyStore(source, target);
  for (const what of repaired) print(`Mended ${harmless(what)}\n`);
  print(`Copied ${plural(events, 'event')} and ${plural(snapshots, 'snapshot')} to ${harmless(target.label)}\n`);
}
