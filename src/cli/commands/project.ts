// `up`, `status` and `down`.
import type { Command } from 'commander';
import type { UpdateResult } from '../../hosts/result.ts';
import type { NameStatus } from '../../project/status.ts';
import { describeChanges } from '../changes.ts';
import { FAILED } from '../exit.ts';
import { examples, hostsFileOf, type ReadFlags, reading, type WriteFlags, withFlags, writing } from '../flags.ts';
import { harmless, print, printJson, warnOfAll } from '../output.ts';
import { allowingDomains, type ProjectFlags, projectOptionsOf } from '../project-flags.ts';
import { announce, commit, openHosts, showPreview } from '../session.ts';
import { printTable } from '../table.ts';

export function defineProject(program: Command): void {
  const up = program
    .command('up')
    .summary("add the project's names")
    .description("Make this checkout's block hold the names in package.json or hostwright.json.")
    .argument('[variant]', 'a variant, or "default" for none; without a word, the one in force stays');
  withFlags(writing(allowingDomains(up), 'file'), 'create').action(runUp);
  examples(up, 'up --sudo', 'up staging --sudo', 'up default --sudo');

  const status = program
    .command('status')
    .summary("compare the project's names with the file")
    .description('Show where each name of the project points, and exit with 1 if "up" would change something.');
  reading(allowingDomains(status), 'file').action(runStatus);
  examples(status, 'status', 'status --json');

  const down = program
    .command('down')
    .summary("remove the project's names")
    .description("Remove this checkout's block.");
  writing(down, 'file').action(runDown);
  examples(down, 'down --sudo');
}

async function runUp(variant: string | undefined, flags: WriteFlags & ProjectFlags): Promise<void> {
  const { planProject, queuePlan } = await import('../../project/plan.ts');
  const { namingClashes } = await import('../../project/up.ts');
  const plan = planProject(projectOptionsOf({ ...flags, variant }));
  const hosts = queuePlan(openHosts({ ...flags, block: plan.block }), plan);
  const summarize = ({ changed, changes }: UpdateResult): string[] => [
    ...describeChanges(changes),
    `${changed ? 'Up' : 'Already up'}: variant ${plan.variant} of ${plan.file}`,
  ];
  if (flags.dryRun) await showPreview(flags, await namingClashes(await hosts.previewInPieces(), plan, hosts.hostsFile));
  else await announce(flags, await namingClashes(await hosts.flush(), plan, hosts.hostsFile), summarize);
}

async function runDown(flags: WriteFlags): Promise<void> {
  const { blockToRemove } = await import('../../project/plan.ts');
  await commit(
    { ...flags, block: blockToRemove({ hostsFile: hostsFileOf(flags) }) },
    (hosts) => hosts.replace([]),
    ({ changed, changes }) => (changed ? describeChanges(changes) : 'Already down'),
  );
}

const DIFFERENCES: Record<NameStatus['state'], (wanted: string) => string> = {
  ok: () => 'ok',
  missing: (wanted) => `not in the block; up adds ${wanted}`,
  differs: (wanted) => `up changes it to ${wanted}`,
  extra: () => 'not in the project; up removes it',
  shadowed: (wanted) => `another line wins over ${wanted}`,
};

async function runStatus(flags: ReadFlags & ProjectFlags): Promise<void> {
  const { projectStatus } = await import('../../project/status.ts');
  const status = await projectStatus(projectOptionsOf(flags));
  if (!status.upToDate) process.exitCode = FAILED;
  if (flags.json) return printJson(status);
  if (flags.quiet) return;
  printTable(
    ['NAME', 'POINTS AT', 'STATE'],
    status.names.map(({ name, pointsAt, wanted, state }) => [
      name,
      pointsAt.join(' ') || '-',
      DIFFERENCES[state](wanted.join(' ')),
    ]),
  );
  const verdict = status.upToDate ? 'is up to date.' : 'differs from its block. Run "hostwright up".';
  print(`${harmless(`Variant ${status.variant} of ${status.file} ${verdict}`)}\n`);
  warnOfAll(status.warnings.map(({ message }) => message));
}
