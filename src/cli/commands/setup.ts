import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Command } from 'commander';
import { HostsError, invalid } from '../../errors.ts';
import type { SetupFile, SetupPlan } from '../../hosts/setup/plan.ts';
import { platform } from '../../platform/current.ts';
import { FAILED } from '../exit.ts';
import { collect, examples } from '../flags.ts';
import { note, print } from '../output.ts';

interface Flags {
  user?: string;
  allowDomain?: string[];
  dryRun?: boolean;
  remove?: boolean;
}

export function defineSetup(program: Command): void {
  const command = program
    .command('setup')
    .summary('let --sudo change development names with no password')
    .description(
      'Install a helper and a sudoers rule, with which one user changes names in .test and .localhost without ' +
        'being asked. Anything else asks as before. For Linux and macOS.',
    )
    .option('--user <name>', 'the user who is not to be asked (default: you)')
    .option('--allow-domain <domain>', 'also allow this domain and the names below it; may be repeated', collect)
    .option('-n, --dry-run', 'show all that it would do, and do nothing')
    .option('--remove', 'take it all away, for every user')
    .action(setup);
  examples(command, 'setup', 'setup --allow-domain dev.example.com --dry-run', 'setup --remove');
}

async function setup(flags: Flags): Promise<void> {
  if (!process.getuid) throw new HostsError('ERR_SETUP', 'setup is for Linux and macOS. Windows asks through UAC.');
  const isRoot = process.getuid() === 0;
  if (flags.remove) return remove(flags, isRoot);
  const { user, allowDomain = [] } = flags;
  const { planSetup } = await import('../../hosts/setup/plan.ts');
  const { describePolicy } = await import('../../hosts/setup/policy.ts');
  const grant = (plan: SetupPlan): string =>
    `${plan.user.name} can change ${describePolicy(plan.policy)}, with --sudo and no password.\n` +
    plan.dropped.map((uid) => `The rule leaves out the id ${uid}, which no user has.\n`).join('');

  // Whatever can be refused is refused before a prompt, and before anything is made.
  const plan = await planSetup(user, allowDomain);
  if (flags.dryRun) {
    const checks = `Would check the rule with "visudo -c", try it as ${plan.user.name}, and put all back if either fails.\n`;
    return print(`${[...plan.files, plan.rule].map(show).join('')}${checks}Then ${grant(plan)}`);
  }
  if (!isRoot) return againAsRoot([`--user=${plan.user.name}`, ...allowDomain.map((one) => `--allow-domain=${one}`)]);
  const done = await (await import('../../hosts/setup/install.ts')).install(() => planSetup(user, allowDomain));
  print([...done.files, done.rule].map(({ path }) => `Wrote ${path}\n`).join('') + grant(done));
}

async function remove({ user, allowDomain, dryRun }: Flags, isRoot: boolean): Promise<void> {
  if (user !== undefined || allowDomain) throw invalid('--remove takes all away, so give no --user or --allow-domain.');
  const { INSTALLED, uninstall } = await import('../../hosts/setup/install.ts');
  if (dryRun) return print(INSTALLED.map((path) => `Would remove ${path}, if it is there\n`).join(''));
  if (!isRoot) return againAsRoot(['--remove']);
  const removed = await uninstall();
  if (removed.length === 0) note('Nothing was installed.');
  print(removed.map((path) => `Removed ${path}\n`).join(''));
}

function show({ path, mode, what, content }: SetupFile): string {
  const text = typeof content === 'string' ? content.replace(/^(?=.)/gm, '    ') : '';
  return `Would write ${path}, root's with mode ${mode.toString(8)}: ${what}\n${text}`;
}

/** By absolute paths, since a version manager's Node is not on sudo's PATH. */
async function againAsRoot(args: string[]): Promise<void> {
  (await import('../../hosts/setup/plan.ts')).sudoProgram('sudo');
  const { unixWays } = await import('../../platform/elevation/unix-ways.ts');
  const [way] = unixWays(platform().hostsFile());
  const command = [process.execPath, fs.realpathSync(process.argv[1] ?? ''), 'setup', ...args];
  const [program = '', ...words] = way?.launch(command).words ?? [];
  const { status } = spawnSync(program, words, { stdio: 'inherit' });
  process.exitCode = status ?? FAILED;
  if (status !== 0 && way?.asks === 'never') note('If sudo wants a password, run setup in a terminal.');
}
