import type { Command } from 'commander';
import { COMMON, examples, givenOnce, withFlags } from '../../flags.ts';
import { connecting } from '../../remote/flags.ts';
import type { FollowFlags } from './connect.ts';

const DEFAULT_TITLE = 'hostwright follow';

export function defineFollow(program: Command): void {
  const title = (given: string, earlier: string): string =>
    givenOnce(given, earlier === DEFAULT_TITLE ? given : earlier);
  const command = program
    .command('follow')
    .summary('keep a block in step with a server')
    .description("Keep a block of this machine's hosts file in step with a server. It stays while the server is away.")
    .option('--once', 'write the entries as they are now, and exit, as a dry run does')
    .option('--block <name>', 'the title of the block', title, DEFAULT_TITLE);
  withFlags(
    withFlags(command, 'force').optionsGroup(COMMON),
    'file',
    'quiet',
    'dryRun',
    'sudo',
    'inPlace',
    'overrideReadOnly',
    'flush',
    'exec',
    'create',
  );
  connecting(command).action(async (flags: FollowFlags) => (await import('./connect.ts')).runFollow(flags));
  examples(
    command,
    'follow --config client.toml --sudo',
    `follow --file lan.hosts --create --exec 'systemctl reload dnsmasq'`,
  );
}
