// What the command of a run is told about its names.
import path from 'node:path';
import { loopbackNames, type NameMap } from '../../../document/name-map.ts';
import { formatNames, namesFromEnvironment } from '../../../lookup/names-variable.ts';
import { withPreload } from '../../../lookup/preload-option.ts';
import { resolverRules } from '../../../lookup/resolver-rules.ts';
import { viteHosts } from './vite-hosts.ts';

const VITE_HOSTS = '__VITE_ADDITIONAL_SERVER_ALLOWED_HOSTS';

export function environmentFor(own: NameMap, rootless = false): NodeJS.ProcessEnv {
  // The names of an enclosing run still hold.
  const names = new Map([...(namesFromEnvironment() ?? []), ...own]);
  const env: NodeJS.ProcessEnv = {
    ...process.env,
    HOSTWRIGHT_NAMES: formatNames(names),
    HOSTWRIGHT_CHROMIUM_RULES: resolverRules(names),
  };
  // Vite answers 403 to a name that it was not told about, in case DNS rebinds it. These are pinned.
  const allowed = viteHosts(loopbackNames(own), env[VITE_HOSTS]);
  if (allowed) env[VITE_HOSTS] = allowed;
  if (rootless) env.NODE_OPTIONS = withPreload(env.NODE_OPTIONS, path.join(__dirname, '../register.cjs'));
  return env;
}
