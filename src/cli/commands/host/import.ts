import { type Command, Option } from 'commander';
import type { ImportOptions } from '../../../client.ts';
import { attempt, HostsError, invalid } from '../../../errors.ts';
import { describeRealAddresses } from '../../../formats/list/real-addresses.ts';
import { formatByName } from '../../../formats/names.ts';
import type { Format } from '../../../formats/row.ts';
import { isUrl } from '../../../url.ts';
import { FAILED } from '../../exit.ts';
import { examples } from '../../flags.ts';
import { columnOption, firstFew, formatOption, readInput, realAddressesOption } from '../../input.ts';
import { complain, note, plural } from '../../output.ts';
import { showProgress } from '../../progress.ts';
import { ask, calling, type RemoteFlags } from '../../remote/flags.ts';
import { printOutcome } from '../../remote/report.ts';

const MAX_MIB = 64;

interface Flags extends RemoteFlags, Pick<ImportOptions, 'conflictMode' | 'force'> {
  file?: string;
  format?: Format;
  column?: string[];
  allowRealAddresses?: boolean;
}

export function defineImport(host: Command): void {
  const command = host
    .command('import')
    .summary('add the entries of a file')
    .description(
      'Add the entries of a file in one step, after a snapshot. Bad rows are listed and left out, and the exit code is then 1.',
    )
    .argument('[input]', 'a hosts, JSON or CSV file, its http(s) URL, or - for standard input')
    .option('--file <input>', 'the same as the argument')
    .addOption(formatOption('the format, if its name and content do not tell'))
    .addOption(columnOption())
    .addOption(
      new Option('--conflict-mode <mode>', 'leave a duplicate, overwrite it or import nothing')
        .choices(['skip', 'replace', 'strict'])
        .default('skip'),
    )
    .addOption(realAddressesOption())
    .option('--force', "with strict, allow an alias that is another entry's name");
  calling(command).action(importFile);
  examples(command, 'host import /etc/hosts', 'host import inventory.csv --conflict-mode replace');
}

/** The server takes the input whole, so no entry can be left out here. It also reports an input that cannot be read. */
async function assertOnlyBlocks(
  bytes: Buffer,
  format: Format | undefined,
  columns: string[] | undefined,
): Promise<void> {
  const { readList } = await import('../../../formats/list/read.ts');
  const found = attempt(() =>
    readList(bytes, { format, columns, onlyBlocks: true, keepsGoodNames: true }),
  )?.realAddresses;
  if (!found?.leftOut || found.count === 0) return;
  const lines = describeRealAddresses({ ...found, leftOut: false }, '');
  throw new HostsError(
    'ERR_BAD_INPUT',
    [...lines, 'Nothing was imported. To let them in, add --allow-real-addresses.'].join('\n'),
  );
}

async function importFile(argument: string | undefined, { format, ...flags }: Flags): Promise<void> {
  const input = argument ?? flags.file;
  if (!input || (argument !== undefined && flags.file !== undefined)) {
    throw invalid('Give one file to import, as the argument or with --file. For standard input, give -.');
  }
  const bytes = await readInput(input, MAX_MIB, flags);
  if (isUrl(input) && !flags.allowRealAddresses)
    await assertOnlyBlocks(bytes, format ?? formatByName(input), flags.column);
  const progress = (step: string): void => void (flags.quiet || showProgress(step));
  progress('Importing');
  const {
    errors,
    notes = [],
    ...counts
  } = await ask(flags, (client) =>
    client.importHosts(bytes, {
      format: format ?? formatByName(input),
      conflictMode: flags.conflictMode,
      force: flags.force,
      columns: flags.column,
      onProgress: ({ processed }) => progress(`Importing: ${plural(processed, 'row')} done`),
    }),
  );
  if (!flags.quiet) for (const text of notes) note(text);
  const { created, updated, skipped, failed } = counts;
  await printOutcome(
    flags,
    { ...counts, validation_errors: errors },
    `Created ${created}, updated ${updated}, skipped ${skipped}, failed ${failed}.`,
  );
  if (failed === 0) return;
  process.exitCode = FAILED;
  const advice = failed === counts.processed ? 'No row is usable. Is --format right?' : 'Mend them, and import again.';
  complain([`Left out ${plural(failed, 'bad row')}. ${advice}`, ...firstFew(errors, failed)].join('\n'));
}
