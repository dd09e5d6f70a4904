// `hostwright/register`: a preload that makes the names of a run, or else of the project, hold in this process.
import { createRequire } from 'node:module';
import { type NameMap, toNameMap } from './document/name-map.ts';
import type * as Library from './index.ts';
import { namesFromEnvironment } from './lookup/names-variable.ts';
import { overrideLookups } from './lookup/override.ts';
import { hasPreload } from './lookup/preload-option.ts';

function namesWithoutVariable(): NameMap {
  // The project's names would be the wrong ones for a run that had others, or a variant.
  if (hasPreload(process.env.NODE_OPTIONS, __filename)) {
    const cause =
      'A program between "hostwright run" and this process dropped HOSTWRIGHT_NAMES, so the names do not hold here.';
    process.emitWarning(`${cause} For Turborepo, add "HOSTWRIGHT_*" to globalPassThroughEnv.`);
    return new Map();
  }
  // Every Node process of a run loads this file, and none of them needs the library.
  const { projectNames } = createRequire(__filename)('./index.cjs') as typeof Library;
  return toNameMap(projectNames({ skipDisallowed: true }));
}

overrideLookups(namesFromEnvironment() ?? namesWithoutVariable());
