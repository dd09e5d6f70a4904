// What `hostwright setup` would install. It changes nothing, and needs no rights.
import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isRootOnly } from '../../disk/root-only.ts';
import { attempt, HostsError, invalid, quote } from '../../errors.ts';
import { findProgram, findSystemProgram } from '../../platform/programs.ts';
import { embeddingApplication, isNode } from '../../platform/runtime.ts';
import { assertSelfContained, NODE_FLAGS } from './node-copy.ts';
import { DIRECTORY, LAUNCHER, policyFile, RULE } from './paths.ts';
import { checkPolicyDomain, DEFAULT_DOMAIN, type Policy, readPolicy } from './policy.ts';

export interface User {
  name: string;
  uid: number;
  gid: number;
}

export interface SetupFile {
  path: string;
  mode: number;
  /** What it is, for a person. */
  what: string;
  /** A function if it is too long to show. */
  content: string | (() => Buffer);
}

export interface SetupPlan {
  user: User;
  policy: Policy;
  /** Ids that had a policy, and belong to no user any more. */
  dropped: number[];
  /** All that `DIRECTORY` will hold. */
  files: SetupFile[];
  rule: SetupFile;
}

export const NODE_COPY = `${DIRECTORY}/node`;
const SCRIPT = `${DIRECTORY}/helper.cjs`;

// Whatever sudoers keeps of the caller's environment, such as NODE_OPTIONS, ends here. sudo itself sets SUDO_UID.
const LAUNCH = `#!/bin/sh
cd / && exec /usr/bin/env -i ${NODE_COPY} ${NODE_FLAGS.join(' ')} ${SCRIPT} "$SUDO_UID" 2>/dev/null
`;

/** Earlier users who still exist are kept, with their domains. Throws if the result would not be safe. */
export async function planSetup(name: string | undefined, domains: readonly string[]): Promise<SetupPlan> {
  const added = domains.map(checkPolicyDomain);
  const user = findUser(name);
  assertSafePlace();
  if (!isNode() || embeddingApplication()) throw new HostsError('ERR_SETUP', 'setup copies Node, so run it with Node.');
  assertSelfContained(process.execPath);

  const others = installedUsers().filter((uid) => uid !== user.uid);
  // The next user to be given the id would inherit the rule.
  const dropped = others.filter((uid) => !hasUser(uid));
  const policies = new Map(others.filter((uid) => !dropped.includes(uid)).map((uid) => [uid, readPolicy(uid)]));
  const earlier = attempt(() => readPolicy(user.uid))?.domains ?? [];
  const policy = { domains: [...new Set([DEFAULT_DOMAIN, ...earlier, ...added])] };
  policies.set(user.uid, policy);
  const { source } = await import('../helper-source.ts');
  const script = (): Buffer => Buffer.from(`${source}\nexports.serveSetup(process.argv[2]);\n`);
  const node = (): Buffer => fs.readFileSync(process.execPath);
  const files: SetupFile[] = [
    { path: NODE_COPY, mode: 0o700, what: `a copy of ${process.execPath}`, content: node },
    { path: SCRIPT, mode: 0o644, what: 'a copy of the helper', content: script },
    { path: LAUNCHER, mode: 0o755, what: 'the command that starts it', content: LAUNCH },
    ...[...policies].map(([uid, one]) => {
      return { path: policyFile(uid), mode: 0o644, what: 'a policy', content: `${JSON.stringify(one)}\n` };
    }),
  ];
  // An id needs no quoting, and cannot be taken for an alias. `""` forbids arguments.
  const users = [...policies.keys()].map((uid) => `#${uid}`).join(', ');
  const content = `# From "hostwright setup". A number after # is a user's id.
${users} ALL=(root) NOPASSWD:NOSETENV: ${LAUNCHER} ""
`;
  return { user, policy, dropped, files, rule: { path: RULE, mode: 0o440, what: 'the sudoers rule', content } };
}

/** The absolute path of sudo or visudo. A user's PATH often lacks the latter. */
export function sudoProgram(name: 'sudo' | 'visudo'): string {
  const program = findSystemProgram(name) ?? findProgram(name);
  if (program) return program;
  throw new HostsError('ERR_SETUP', `setup writes a rule for sudo, and ${name} is not installed.`);
}

function assertSafePlace(): void {
  sudoProgram('visudo');
  const exposed = [DIRECTORY, path.dirname(RULE)].find((directory) => !isRootOnly(directory));
  if (exposed === undefined) return;
  const fix = 'Give it and the directories above it to root, and take the right to write them from everybody else.';
  throw new HostsError('ERR_SETUP', `A user other than root can change ${exposed}, and could so become root. ${fix}`);
}

function installedUsers(): number[] {
  const names = attempt(() => fs.readdirSync(DIRECTORY), 'ENOENT') ?? [];
  return names.flatMap((name) => /^policy-(\d+)\.json$/.exec(name)?.[1] ?? []).map(Number);
}

/** macOS has no `getent`, and the `id` of BusyBox takes no number. */
function hasUser(uid: number): boolean {
  const getent = findSystemProgram('getent');
  return (getent ? spawnSync(getent, ['passwd', `${uid}`]) : runId('-un', `${uid}`)).status === 0;
}

/** `id` also knows the users of a directory service, as macOS has. */
function runId(flag: string, user: string | undefined): SpawnSyncReturns<string> {
  const args = user === undefined ? [flag] : [flag, '--', user];
  return spawnSync(findSystemProgram('id') ?? '/usr/bin/id', args, { encoding: 'utf8' });
}

function findUser(given: string | undefined): User {
  const name = given ?? (process.getuid?.() === 0 ? process.env.SUDO_USER : undefined);
  const [known = '', uid, gid] = ['-un', '-u', '-g'].map((flag) => {
    const { status, stdout } = runId(flag, name);
    if (status !== 0) throw invalid(`There is no user ${quote(name ?? process.getuid?.())}.`);
    return stdout.trim();
  });
  if (Number(uid) > 0) return { name: known, uid: Number(uid), gid: Number(gid) };
  throw invalid('root is never asked for a password. Name the user with --user.');
}
