import type { Command } from 'commander';
import { isLocalhost } from '../../document/syntax/name.ts';
import type { Hosts } from '../../hosts/hosts.ts';
import { describeChanges } from '../changes.ts';
import { examples, type WriteFlags, withFlags, writing } from '../flags.ts';
import { type InputFlags, readInputList, takingInput } from '../input.ts';
import { note, plural } from '../output.ts';
import { commit, readEntries } from '../session.ts';

type Flags = WriteFlags & InputFlags;

export function defineUnload(program: Command): void {
  const command = program
    .command('unload')
    .summary('take out the entries of a file')
    .description('Take out the entries of a file. A name that now has another address keeps it.');
  withFlags(takingInput(command), 'force');
  writing(command).action(unload);
  examples(command, 'unload team.hosts');
}

async function unload(input: string, flags: Flags): Promise<void> {
  const { force = false } = flags;
  const { text, system, systemName } = await readInputList(input, flags);
  const queue = (hosts: Hosts): unknown => hosts.applyList(text, { mode: 'unload', force, systemEntries: system });
  await commit(flags, queue, ({ changes }) => [
    `Took out ${plural(changes.counts.removed, 'entry', 'entries')}`,
    ...describeChanges(changes),
  ]);
  if (!systemName || flags.quiet) return;
  if (flags.block !== undefined) {
    if (!flags.dryRun && !force && (await readEntries(flags))('localhost').some(({ enabled }) => enabled))
      note('Kept localhost in the block. Only --force takes out the last one of an address family.');
  } else if (!isLocalhost(systemName))
    note(`Passed over a system's own names, such as ${systemName}. Use rm to take one out.`);
  else if (!force) note('Passed over localhost, which only --force takes out.');
}
