import { Command, Help, type Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { defineAdd } from './commands/add.ts';
import { defineRm } from './commands/rm.ts';
import { defineSwitches } from './commands/switch.ts';
import { examples } from './flags.ts';
import { print, printMessage } from './output.ts';

/** Scripts call `add`, `rm` and the switches in loops, and `run` delays a command, so when `first` is one of those, no other is loaded. */
export async function createProgram(first?: string): Promise<Command> {
  const program = new Command('hostwright')
    .description('Edit hosts files without losing a line.')
    .version(manifest.version, '-v, --version', 'print the version')
    .helpOption('-h, --help', 'print help')
    .showHelpAfterError('Run it with --help to see how it is used.')
    .configureHelp({
      groupItems: ownOptionsFirst,
      subcommandTerm: (command) => new Help().subcommandTerm(command).replace(' [options]', ''),
    })
    .configureOutput({ writeOut: print, writeErr: printMessage })
    .enablePositionalOptions()
    .exitOverride();
  if (first === 'add' || first === 'set') defineAdd(program);
  else if (first === 'rm') defineRm(program);
  else if (first === 'on' || first === 'off' || first === 'toggle') defineSwitches(program);
  else if (first === 'run') (await import('./commands/run/run.ts')).defineRun(program);
  else (await import('./catalogue.ts')).defineAll(program);
  return examples(program, 'add 127.0.0.1 app.test --sudo', 'ls', 'rm app.test --dry-run');
}

/** Commander puts a group last if `--help` is all that it holds. */
function ownOptionsFirst<T extends Command | Option>(
  all: T[],
  visible: T[],
  groupOf: (item: T) => string,
): Map<string, T[]> {
  const groups = new Help().groupItems(all, visible, groupOf);
  const own = groups.get('Options:');
  return own ? new Map([['Options:', own], ...groups]) : groups;
}
