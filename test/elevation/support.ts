import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { until } from '../support/processes.ts';
import { LOCALHOST } from '../support/scratch.ts';
import { PASSWORD, PROMPT, sudoMachine } from '../support/sudo-machine.ts';

export const ADD = ['add', '10.0.0.1', 'a.test'];
export const ADDED = `${LOCALHOST}10.0.0.1 a.test\n`;
export const ODD = `a b'c"d $HOME $(id) \`id\` %PATH% ’é中;&`;

const container = {
  Id: 'a'.repeat(64),
  Name: '/web',
  State: { Running: true },
  Config: { Labels: { 'com.docker.compose.project': 'shop', 'com.docker.compose.service': 'web' } },
  NetworkSettings: { Networks: { bridge: { IPAddress: '172.17.0.2' } } },
};
/** A stand-in for `docker`. */
export const ONE_CONTAINER = `#!/bin/sh
  case "$*" in info*) echo {};; context*) ;; *events*) exec sleep 600;; *inspect*) echo '${JSON.stringify([container])}';; ps*) echo ${container.Id};; esac`;

export const prompts = ({ output }) => output.stdout.split(PROMPT).length - 1;

export async function typePassword(session) {
  await until(() => prompts(session) === 1);
  session.child.stdin.write(`${PASSWORD}\n`);
}

/** The ids of root's Node processes on this machine, which are those that see its /run. */
export function helpersOf(machine) {
  const { ino } = statSync(machine.outside('/run/sudo.log'));
  return readdirSync('/proc').filter((pid) => {
    try {
      const read = (name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');
      return (
        read('cmdline').startsWith('/run/node\0') &&
        /^Uid:\t0\t/m.test(read('status')) &&
        statSync(`/proc/${pid}/root/run/sudo.log`).ino === ino
      );
    } catch {
      return false;
    }
  });
}

/** A machine whose PATH holds only stand-ins. They note their arguments, and `asRoot` gives them real rights. */
export function standInMachine(context, programs) {
  const machine = sudoMachine(context, { rule: 'tester ALL=(ALL) NOPASSWD: ALL' });
  for (const [path, code] of Object.entries(programs)) {
    const prelude = `#!/run/node
      const args = process.argv.slice(2);
      require('fs').appendFileSync('/run/home/calls', JSON.stringify(args) + '\\n');
      const { spawn, spawnSync } = require('child_process');
      const asRoot = (...words) => spawnSync('/usr/bin/sudo', ['-n', ...words], { stdio: 'inherit' }).status;`;
    machine.put(path, `${prelude}\n${code}`, 0o755);
  }
  const log = machine.outside('/run/home/calls');
  return {
    ...machine,
    calls: () =>
      existsSync(log)
        ? readFileSync(log, 'utf8')
            .trim()
            .split('\n')
            .map((line) => JSON.parse(line))
        : [],
    with: (variables, words) => machine.asUser(['env', 'PATH=/run/bin', ...variables, ...words]),
  };
}
