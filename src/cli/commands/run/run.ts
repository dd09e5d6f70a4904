import { domainToASCII } from 'node:url';
import type { Command } from 'commander';
import type { NewEntry } from '../../../document/operation.ts';
import { codeOf, invalid, messageOf } from '../../../errors.ts';
import { temporaryHosts } from '../../../hosts/lease.ts';
import { afterWrite } from '../../after-write.ts';
import { FAILED } from '../../exit.ts';
import { COMMON, examples, type WriteFlags, withFlags } from '../../flags.ts';
import { complain, warn } from '../../output.ts';
import { commit, openHosts, optionsOf } from '../../session.ts';
import { loopbackCounterpart } from '../../words.ts';

const VITE_HOSTS = '__VITE_ADDITIONAL_SERVER_ALLOWED_HOSTS';

interface Flags extends WriteFlags {
  dual?: boolean;
}

export function defineRun(program: Command): void {
  const command = program
    .command('run')
    .summary('add names while a command runs')
    .description(
      "Add names, run a command, and remove them when it ends. The exit code is the command's. A dry run does not start it.",
    )
    .usage('[options] <name[=ip]...> -- <command...>')
    .argument('<name[=ip]...>', 'names, which point at 127.0.0.1 unless they have an address')
    .option('--dual', 'give loopback names both 127.0.0.1 and ::1');
  withFlags(
    command.optionsGroup(COMMON),
    'file',
    'quiet',
    'dryRun',
    'sudo',
    'inPlace',
    'overrideReadOnly',
    'flush',
    'exec',
    'create',
    'force',
  );
  // Commander drops the `--`, so what follows it is counted in the arguments as they were given.
  command.action((words: string[], flags: Flags) => {
    const length = process.argv.includes('--') ? process.argv.length - process.argv.indexOf('--') - 1 : 0;
    if (length === 0 || length >= words.length) throw invalid('Give names, then --, then a command.');
    return run(
      words.slice(0, -length).flatMap((word) => entriesFor(word, flags)),
      words.slice(-length),
      flags,
    );
  });
  examples(command, 'run app.test api.test=10.0.0.2 --sudo -- npm run dev');
}

function entriesFor(word: string, { dual }: Flags): NewEntry[] {
  const at = word.indexOf('=');
  const [names, ip] = at === -1 ? [word, '127.0.0.1'] : [word.slice(0, at), word.slice(at + 1)];
  const counterpart = dual ? loopbackCounterpart(ip) : undefined;
  return [ip, ...(counterpart ? [counterpart] : [])].map((address) => ({ ip: address, names }));
}

/** Vite answers 403 to a name that it was not told about, in case DNS rebinds it. The hosts file pins these. */
function environmentFor(entries: NewEntry[]): NodeJS.ProcessEnv {
  const local = entries.filter(({ ip }) => loopbackCounterpart(ip)).flatMap(({ names }) => names);
  if (local.length === 0) return process.env;
  // A browser sends the name in lower-case punycode.
  const allowed = new Set([process.env[VITE_HOSTS], ...local.map((name) => domainToASCII(name))].filter(Boolean));
  return { ...process.env, [VITE_HOSTS]: [...allowed].join(',') };
}

/** The lease itself has no guard, which could keep it from being released. It reports every other error. */
async function askGuard(entries: NewEntry[], flags: Flags): Promise<void> {
  const hosts = openHosts({ ...flags, dryRun: true }).replace(entries);
  await hosts.preview().catch((error: unknown) => {
    if (codeOf(error) === 'ERR_LOCALHOST') throw error;
  });
}

async function run(entries: NewEntry[], command: string[], flags: Flags): Promise<void> {
  const trial = { ...flags, block: 'hostwright run' };
  if (flags.dryRun) {
    await commit(
      trial,
      (hosts) => hosts.replace(entries),
      () => undefined,
    );
    return;
  }
  if (!flags.force) await askGuard(entries, trial);
  const child = new (await import('./child.ts')).Child();
  const { hostsFile, sudo, create, namesPerLine, atomicWrites, overrideReadOnly } = optionsOf(flags);
  const lease = await temporaryHosts(entries, {
    hostsFile,
    sudo,
    create,
    namesPerLine,
    atomicWrites,
    overrideReadOnly,
  });
  let status = FAILED;
  try {
    for (const { message } of flags.quiet ? [] : lease.warnings) warn(message);
    if (process.geteuid?.() === 0 && Number(process.env.SUDO_UID) > 0 && !flags.quiet) {
      warn('Under sudo the command runs as root too. Use "hostwright run --sudo" to elevate the writes alone.');
    }
    if (await afterWrite(flags, true)) status = await child.run(command, environmentFor(entries));
  } finally {
    const clean = await lease.release().then(({ changed }) => afterWrite(flags, changed), notRemoved);
    process.exitCode = status || (clean ? 0 : FAILED);
  }
}

function notRemoved(error: unknown): false {
  complain(`${messageOf(error)}\nThe names are still in the file. Remove them with "hostwright prune".`);
  return false;
}
