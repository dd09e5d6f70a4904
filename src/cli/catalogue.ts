import type { Command } from 'commander';
import { defineAdd } from './commands/add.ts';
import { defineApply } from './commands/apply.ts';
import { defineBackups } from './commands/backups.ts';
import { defineBlocks } from './commands/blocks.ts';
import { defineCheck } from './commands/check.ts';
import { defineCompletion } from './commands/completion/completion.ts';
import { defineDocker } from './commands/docker/docker.ts';
import { defineDoctor } from './commands/doctor.ts';
import { defineDump } from './commands/dump.ts';
import { defineEdit } from './commands/edit.ts';
import { defineFlushDns } from './commands/flush-dns.ts';
import { defineFmt } from './commands/fmt.ts';
import { defineFollow } from './commands/follow/follow.ts';
import { defineHas } from './commands/has.ts';
import { defineHelp } from './commands/help.ts';
import { defineHost } from './commands/host/host.ts';
import { defineKube } from './commands/kube.ts';
import { defineLs } from './commands/ls.ts';
import { defineOperator } from './commands/operator/operator.ts';
import { defineProject } from './commands/project.ts';
import { definePrune } from './commands/prune.ts';
import { defineRename } from './commands/rename.ts';
import { defineResolve } from './commands/resolve.ts';
import { defineRestore } from './commands/restore.ts';
import { defineRm } from './commands/rm.ts';
import { defineRun } from './commands/run/run.ts';
import { defineServe } from './commands/serve.ts';
import { defineServer } from './commands/server/server.ts';
import { defineSetup } from './commands/setup.ts';
import { defineSnapshot } from './commands/snapshot.ts';
import { defineSwitches } from './commands/switch.ts';
import { defineUi } from './commands/ui.ts';
import { defineUndo } from './commands/undo.ts';
import { defineUnload } from './commands/unload.ts';

const GROUPS: Record<string, ((program: Command) => void)[]> = {
  'Edit and undo:': [
    defineAdd,
    defineRm,
    defineSwitches,
    defineEdit,
    defineRename,
    defineUi,
    defineUndo,
    defineBackups,
    defineRestore,
  ],
  'Import and export:': [defineDump, defineApply, defineUnload],
  'Read and check:': [defineLs, defineHas, defineBlocks, defineResolve, defineDoctor, defineCheck, defineFmt],
  'Develop:': [defineProject, defineRun, defineDocker, defineKube, definePrune, defineFlushDns],
  'Server:': [defineServe, defineServer, defineHost, defineSnapshot, defineFollow, defineOperator],
  'Other:': [defineSetup, defineCompletion, defineHelp],
};

export function defineAll(program: Command): void {
  for (const [heading, commands] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const define of commands) define(program);
  }
}
