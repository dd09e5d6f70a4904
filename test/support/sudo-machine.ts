// The system's real sudo, with users, rules and state that exist only inside a private mount namespace.
// A scratch directory becomes /run there, and each program gets a fresh namespace over the same directory.
import { execFileSync } from 'node:child_process';
import { chownSync, cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { needs, skipFor } from './needs.ts';
import { PROJECT, scriptArguments, start } from './processes.ts';
import { LOCALHOST, scratchDirectory, textOf } from './scratch.ts';

export const UID = 4242;
export const PASSWORD = 'open-sesame';
export const PROMPT = 'test password:';
// From `openssl passwd -6 -salt hostwright open-sesame`.
const HASH = '$6$hostwright$yfFxmtnahKO72J4QbtfhCDgQE0oKyCZ1eXhjIC1vaZARNUBVkQoItcSOxgwDrunDb7IN9xvvpvM7sTPWrErEx.';

export const FILE = '/run/files/hosts';
export const NODE = '/run/node';
export const ELEVATED = '/run/app/dist/elevated.js';

export const WITH_PASSWORD = 'tester ALL=(ALL) ALL';
/** The rule that the manual gives. */
export const WITHOUT_PASSWORD = `tester ALL=(root) NOPASSWD: ${NODE} ${ELEVATED} ${FILE}`;

const ENTER = `
  box=$1 node=$2 app=$3; shift 3
  if [ -e "$box/more-etc" ]; then mount -n -t overlay overlay -o "lowerdir=$box/more-etc:/etc" /etc; fi
  mount -n --bind "$box/mnt" /mnt
  for name in passwd shadow group sudoers hosts nsswitch.conf pam.d/sudo; do mount -n --bind "$box/etc/$name" "/etc/$name"; done
  mount -n --bind "$node" "$box/node"
  mount -n --bind "$app" "$box/app"
  if [ -e "$box/opt" ]; then mount -n --bind "$box/etc" /etc; mount -n --bind "$box/opt" /opt; fi
  if [ -e "$box/sudo-rs" ]; then mount -n --bind "$box/sudo-rs/sudo" /usr/bin/sudo; mount -n --bind "$box/sudo-rs/visudo" /usr/sbin/visudo; fi
  mount -n --rbind "$box" /run
  mount -n --bind /run/var-lib /var/lib
  mount -n --bind /run/tmp /var/tmp
  mount -n --bind /run/tmp /tmp
  cd /
  exec "$@"`;

let installed: string | undefined;

/** The package as npm would install it. The checkout itself may be closed to other users. */
function install() {
  if (installed && existsSync(installed)) return installed;
  installed = scratchDirectory();
  const { packages } = JSON.parse(readFileSync(join(PROJECT, 'package-lock.json'), 'utf8'));
  const dependencies = Object.keys(packages).filter((path) => path && !packages[path].dev);
  for (const path of ['package.json', 'dist', ...dependencies].filter((name) => existsSync(join(PROJECT, name)))) {
    cpSync(join(PROJECT, path), join(installed, path), { recursive: true, dereference: true });
  }
  execFileSync('chmod', ['-R', 'a+rX', installed]);
  return installed;
}

function furnish(box, rule, pam) {
  for (const name of ['etc/pam.d', 'app', 'files', 'home', 'mnt', 'tmp', 'var-lib']) {
    mkdirSync(join(box, name), { recursive: true });
  }
  const files = {
    node: '',
    'files/hosts': LOCALHOST,
    'sudo.log': '',
    'etc/passwd': `root:x:0:0::/root:/bin/sh\ntester:x:${UID}:${UID}::/run/home:/bin/sh\n`,
    'etc/shadow': `root:*:19000::::::\ntester:${HASH}:19000::::::\n`,
    'etc/group': `root:x:0:\ntester:x:${UID}:\n`,
    // sudo looks the machine's name up, which must not reach the network.
    'etc/hosts': `127.0.0.1 localhost ${hostname()}\n`,
    'etc/nsswitch.conf': 'passwd: files\nshadow: files\ngroup: files\nhosts: files\n',
    'etc/pam.d/sudo': `${pam}\nauth required pam_unix.so nodelay\naccount required pam_unix.so\nsession required pam_permit.so\n`,
    // With no remembered password, each run of sudo shows as a prompt.
    'etc/sudoers': `Defaults env_reset, use_pty, timestamp_timeout=0, passwd_tries=1, passprompt="${PROMPT}"
Defaults !lecture, !syslog, !mail_no_user, logfile=/run/sudo.log, loglinelen=0\n${rule}\n`,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(box, name), text);
  execFileSync('sh', ['-ec', 'chmod -R u=rwX,go=rX .; chmod 1777 tmp; chmod 440 etc/sudoers'], { cwd: box });
  chownSync(join(box, 'home'), UID, UID);
}

/** A program that test/rigs/elevation.sh installs. */
export function rig(context, name) {
  const path = join(process.env.HOSTWRIGHT_TEST_RIGS ?? '/nonexistent', 'elevation', name);
  if (!existsSync(path)) skipFor(context, `${name} from test/rigs/elevation.sh in HOSTWRIGHT_TEST_RIGS`);
  return path;
}

/** It knows few of sudo's settings, and keeps no log file. */
function useSudoRs(context, box, rule) {
  cpSync(rig(context, 'sudo-rs/bin'), join(box, 'sudo-rs'), { recursive: true });
  execFileSync('chmod', ['4755', join(box, 'sudo-rs/sudo')]);
  writeFileSync(join(box, 'etc/sudoers'), `Defaults use_pty, timestamp_timeout=0\n${rule}\n`);
}

export function command(...args) {
  return [NODE, '/run/app/dist/cli/main.cjs', ...args];
}

export function script(code) {
  return [NODE, ...scriptArguments(code, '/run/app/dist/index.js')];
}

/**
 * A machine on which root owns `FILE`, and the user `tester` has one sudoers rule. With `ownSystem`, all of /etc and
 * /opt are its own too, as /run/etc and /run/opt, and the hosts file is /etc/hosts.
 */
export function sudoMachine(context, { rule = WITHOUT_PASSWORD, pam = '', sudoRs = false, ownSystem = false } = {}) {
  needs(context, 'linux', 'mounts', 'sudo', 'setpriv', 'script');
  const box = scratchDirectory();
  furnish(box, rule, pam);
  if (sudoRs) useSudoRs(context, box, rule);
  if (ownSystem) for (const name of ['opt', 'etc/sudoers.d']) mkdirSync(join(box, name), { mode: 0o755 });

  const enter = (words, options) => {
    const environment = [
      'env',
      '-i',
      'PATH=/usr/bin:/bin',
      'HOME=/run/home',
      `HOSTWRIGHT_FILE=${ownSystem ? '' : FILE}`,
    ];
    const setup = ['sh', '-ec', ENTER, 'sh', box, process.execPath, install()];
    // A session of its own has no terminal, even when the tests run in one.
    const started = start('unshare', ['-m', ...setup, ...environment, ...words], { detached: true, ...options });
    context.onTestFinished(() => void started.child.kill('SIGKILL'));
    return started;
  };
  const tester = ['setpriv', `--reuid=${UID}`, `--regid=${UID}`, '--clear-groups'];
  const outside = (path) => join(box, path.replace(/^\/run\//, '').replace(/^\/var\/lib\//, 'var-lib/'));
  return {
    /** Where a path under /run or /var/lib is for the test itself. */
    outside,
    file: outside(ownSystem ? '/run/etc/hosts' : FILE),
    /** Makes a file of root's, and its directories. What is under /run/more-etc shows in /etc, and /run/mnt in /mnt. */
    put(path, text, mode = 0o644) {
      mkdirSync(dirname(outside(path)), { recursive: true, mode: 0o755 });
      writeFileSync(outside(path), text, { mode });
    },
    /** Starts the user's program, and leaves its input open. */
    start: (words) => enter([...tester, ...words]),
    asRoot: (words) => enter(words, { input: '' }).done,
    asUser: (words, input = '') => enter([...tester, ...words], { input }).done,
    /** Starts the user's program on a pseudo-terminal. What is written to `child.stdin` is typed there. */
    onTerminal(words) {
      const line = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
      return enter([...tester, 'script', '-qec', `exec ${line}`, '/dev/null']);
    },
    /** A line for each time that sudo ran or refused something. */
    sudoLog: () => textOf(outside('/run/sudo.log')).split('\n').filter(Boolean),
  };
}
