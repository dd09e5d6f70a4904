import { chmodSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { COMMAND, hostwright, run, start, until } from '../support/processes.ts';
import { LOCALHOST, scratchDirectory, scratchFile } from '../support/scratch.ts';

const FILE = `${LOCALHOST}10.0.0.1 app.test # \x1b[2Jboo\n\n# shop\n10.0.0.2 api.test\n# end shop\n`;

/** Variables under which `hostwright` is a command, as it is for a user. */
function installed(content = FILE) {
  const bin = scratchDirectory();
  writeFileSync(join(bin, 'hostwright'), `#!/bin/sh\nexec "${process.execPath}" "${COMMAND}" "$@"\n`);
  chmodSync(join(bin, 'hostwright'), 0o755);
  return { PATH: `${bin}:${process.env.PATH}`, HOME: bin, HOSTWRIGHT_FILE: scratchFile(content), TERM: 'xterm' };
}

describe.concurrent('colour', () => {
  const onTerminal = async (line, env) =>
    (await run('script', ['-qec', line, '/dev/null'], { env: { ...installed(), ...env } })).stdout;

  test('a diff is coloured on a terminal, but not under NO_COLOR', async (context) => {
    needs(context, 'linux', 'script');
    const line = 'hostwright add -n 10.0.0.3 new.test';
    context.expect(await onTerminal(line)).toContain('\x1b[32m+10.0.0.3 new.test\x1b[39m');
    context.expect(await onTerminal(line, { NO_COLOR: '1' })).toMatch(/^\+10\.0\.0\.3 new\.test\r$/m);
  });

  test('dump defuses an escape sequence on a terminal, and keeps it for a pipe', async (context) => {
    needs(context, 'linux', 'script');
    context.expect(await onTerminal('hostwright dump --format hosts')).toContain('# \ufffd[2Jboo\r\n');
    context.expect(await onTerminal('hostwright dump --format hosts | cat')).toContain('# \x1b[2Jboo');
  });

  test('a pipe gets none, and an escape sequence in the file is defused', async ({ expect }) => {
    const { stdout } = await hostwright(['ls'], { env: installed() });
    expect(stdout).toContain('\ufffd[2Jboo');
    expect(stdout).not.toContain('\x1b');
  });
});

test('a slow command shows progress on a terminal, and takes it away before its result', async (context) => {
  needs(context, 'linux', 'script');
  const env = installed();
  const lock = `${env.HOSTWRIGHT_FILE}.lock`;
  mkdirSync(lock);
  const slow = start('script', ['-qec', 'hostwright add 10.0.0.3 new.test', '/dev/null'], { env });
  await until(() => /Updating the hosts file \(\d+ s\)/.test(slow.output.stdout));
  rmSync(lock, { recursive: true, force: true });
  context.expect((await slow.done).stdout).toMatch(/ s\)\r\x1b\[KAdded new\.test -> 10\.0\.0\.3\r\n$/);
});

test('a closed pipe ends it quietly', async (context) => {
  needs(context, 'bash');
  const env = installed('10.0.0.1 a.test\n'.repeat(20_000));
  const ran = await run('bash', ['-o', 'pipefail', '-c', 'hostwright ls | head -1; hostwright dump | head -1'], {
    env,
  });
  context.expect(ran).toMatchObject({ status: 0, stderr: '', stdout: 'ADDRESS   NAMES\n[\n' });
});

describe.concurrent('completion', () => {
  test.for([
    ['bl', 'blocks\n'],
    ['rm --ma', '--match\n'],
    ['del ap', 'app.test\napi.test\n'],
    ['off --block ', 'shop\n'],
    ['dump --format ', 'hosts\njson\ncsv\n'],
    ['apply ', ''],
  ])('bash completes "%s"', async ([line, expected], context) => {
    needs(context, 'bash');
    const script = `eval "$(hostwright completion bash)"; COMP_WORDS=(hostwright "$@"); COMP_CWORD=$#; _hostwright
      for word in "\${COMPREPLY[@]}"; do echo "$word"; done`;
    context
      .expect((await run('bash', ['-c', script, 'bash', ...line.split(' ')], { env: installed() })).stdout)
      .toBe(expected);
  });

  test('fish completes names', async (context) => {
    needs(context, 'fish');
    const script = 'hostwright completion fish | source; complete -C "hostwright rm ap"';
    context
      .expect((await run('fish', ['--no-config', '-c', script], { env: installed() })).stdout)
      .toBe('api.test\napp.test\n');
  });

  test.for(['autoload -U compinit; compinit -u -D', ':'])('zsh completes a name after %j', async (setUp, context) => {
    needs(context, 'zsh');
    const script = `zmodload zsh/zpty; zpty shell zsh -f
      zpty -w shell 'ZDOTDIR=${scratchDirectory()}; ${setUp}; eval "$(hostwright completion zsh)"; echo RE""ADY'
      zpty -r shell line '*READY*'
      zpty -w shell $'hostwright has api\\t; echo DO""NE'
      zpty -r shell line '*DONE*'; print -r -- "$line"`;
    context.expect((await run('zsh', ['-fc', script], { env: installed() })).stdout).toMatch(/10\.0\.0\.2 +api\.test/);
  });
});
