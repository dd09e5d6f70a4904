import path from 'node:path';
import { type Command, InvalidArgumentError } from 'commander';
import { STOP_SIGNALS } from '../exit.ts';
import { examples, type WriteFlags, withFlags } from '../flags.ts';
import { note, print } from '../output.ts';
import { optionsOf } from '../session.ts';

interface Flags extends WriteFlags {
  port?: number;
  open: boolean;
}

export function defineUi(program: Command): void {
  const command = program
    .command('ui')
    .summary('edit in a browser')
    .description(
      'Serve a page that edits the file, and open it in the browser. Whoever has its address can edit the file. Ctrl-C ends it.',
    );
  withFlags(command, 'file', 'sudo', 'create', 'inPlace', 'overrideReadOnly')
    .option('--port <number>', 'the port on 127.0.0.1 (default: a free one)', portOf)
    .option('--no-open', 'only print the address')
    .action(ui);
  examples(command, 'ui --sudo', 'ui --file ./hosts --port 8053 --no-open');
}

function portOf(word: string): number {
  if (!/^\d+$/.test(word) || Number(word) > 65535) throw new InvalidArgumentError('Give a number from 0 to 65535.');
  return Number(word);
}

async function ui(flags: Flags): Promise<void> {
  const stopped = new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.once(signal, resolve);
  });
  const { startUi } = await import('../../ui/ui.ts');
  const page = await startUi({ hosts: optionsOf(flags), port: flags.port, assets: path.join(__dirname, '../ui') });
  print(`${page.url}\n`);
  note(`Editing ${page.file}. Keep the address to yourself. Ctrl-C ends it.`);
  if (flags.open) page.open((why) => note(`${why} Open the address yourself.`));
  await stopped;
  await page.close();
  // A download or a prompt for rights may still be waiting.
  process.exit();
}
