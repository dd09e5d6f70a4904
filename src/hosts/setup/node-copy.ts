// Whether a Node, once copied, would run only code that root controls.
import { spawnSync } from 'node:child_process';
import { isRootOnly } from '../../disk/root-only.ts';
import { attempt, HostsError } from '../../errors.ts';

/** The path of OpenSSL's configuration is built in, and that file can load code. The debugger's address stays secret. */
export const NODE_FLAGS = ['--openssl-config=/dev/null', '--inspect-publish-uid=stderr'];

const WAY_OUT =
  "Run setup once with a Node that needs only the system's libraries, such as one from nodejs.org, nvm or fnm. " +
  'Your projects can go on using any Node.';

/** Throws `ERR_SETUP` if a user can change a library that this Node loads, or put one where it looks first. */
export function assertSelfContained(node: string): void {
  const list = 'JSON.stringify(process.report.getReport().sharedObjects)';
  // glibc then prints each place where it looks.
  const options = { env: { LD_DEBUG: 'libs' }, cwd: '/', encoding: 'utf8' } as const;
  const { stdout, stderr } = spawnSync(node, [...NODE_FLAGS, '-p', list], options);
  const loaded = attempt(() => JSON.parse(stdout) as string[]);
  if (!loaded) throw new HostsError('ERR_SETUP', `A copy of ${process.execPath} does not run by itself. ${WAY_OUT}`);
  const tried = [...stderr.matchAll(/trying file=(.+)/g)].map(([, file = '']) => file);
  const exposed = [...loaded, ...tried].find((file) => file !== node && !isRootOnly(file));
  if (exposed === undefined) return;
  const what = `${process.execPath} would load ${exposed}, which a user can change, and so become root.`;
  throw new HostsError('ERR_SETUP', `${what} ${WAY_OUT}`);
}
