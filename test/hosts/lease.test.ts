import { readFileSync, writeFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { temporaryHosts } from '../../src/index.ts';
import { needs } from '../support/needs.ts';
import { hostwright, LIBRARY, runScript, startScript, until } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

const lease = (name) => `await (await import(${JSON.stringify(LIBRARY)})).temporaryHosts(['${name}']);`;
const prune = (file, ...flags) => hostwright(['prune', '--file', file, ...flags]);

async function holder(context, file, name) {
  const started = startScript(`${lease(name)} console.log('held'); process.stdin.resume();`, {
    env: { HOSTWRIGHT_FILE: file },
  });
  context.onTestFinished(() => started.child.kill('SIGKILL'));
  await until(() => started.output.stdout);
  return started;
}

/** Changes one field of the owner in each title. */
function rewriteOwner(file, changes) {
  const fields = ['host', 'boot', 'space', 'pid', 'thread', 'started'];
  const rewrite = (owner) =>
    owner
      .split('-')
      .map((value, at) => changes[fields[at]] ?? value)
      .join('-');
  writeFileSync(file, textOf(file).replace(/(?<=hostwright run )\S+/g, rewrite));
}

describe.concurrent('temporaryHosts', () => {
  test('the names exist until it is disposed, and the file is then as it was', async ({ expect }) => {
    const hostsFile = scratchFile();
    const held = await temporaryHosts(['app.test', { ip: '10.0.0.2', names: 'api.test' }], { hostsFile });
    expect(textOf(hostsFile)).toContain(`127.0.0.1 app.test\n10.0.0.2 api.test\n# end ${held.block}\n`);
    await held[Symbol.asyncDispose]();
    expect(textOf(hostsFile)).toBe(LOCALHOST);
    expect((await held.release()).changed).toBe(false);
  });

  test('two leases of one name end in either order without disturbing each other', async ({ expect }) => {
    const hostsFile = scratchFile();
    const first = await temporaryHosts(['app.test'], { hostsFile });
    const second = await temporaryHosts([{ ip: '10.0.0.2', names: 'app.test' }], { hostsFile });
    expect(second.warnings).toMatchObject([{ code: 'shadowed' }]);
    await first.release();
    expect(textOf(hostsFile).match(/^.* app\.test$/gm)).toEqual(['10.0.0.2 app.test']);
    await second.release();
    expect(textOf(hostsFile)).toBe(LOCALHOST);
  });

  test.for([
    ['both families', '127.0.0.1 App.test\n0:0::1 app.test\n', false],
    ["a block of a person's", '# shop\n127.0.0.1 app.test\n::1 app.test\n# end shop\n', false],
    ['one family only', '127.0.0.1 app.test\n', true],
    ['a disabled line', '127.0.0.1 app.test\n# ::1 app.test\n', true],
    ['a line that loses', '10.0.0.1 app.test\n127.0.0.1 app.test\n::1 app.test\n', true],
    ["a sync's block", '# hostwright docker\n127.0.0.1 app.test\n::1 app.test\n# end hostwright docker\n', true],
  ])('it writes only if lasting entries do not give the names: %s', async ([, lines, written], { expect }) => {
    const hostsFile = scratchFile(LOCALHOST + lines);
    const held = await temporaryHosts(['app.test'], { hostsFile, dual: true });
    expect([held.written, textOf(hostsFile).includes(`::1 app.test\n# end ${held.block}`)]).toEqual([written, written]);
    expect((await held.release()).changed).toBe(written);
    expect(textOf(hostsFile)).toBe(LOCALHOST + lines);
  });

  test('with nothing to write, it still warns of a line that competes', async ({ expect }) => {
    const hostsFile = scratchFile(`${LOCALHOST}127.0.0.1 app.test\nfd00::1 app.test\n`);
    expect(await temporaryHosts(['app.test'], { hostsFile })).toMatchObject({
      written: false,
      warnings: [{ code: 'shadowed' }],
    });
  });

  test('bad entries and options write nothing', async ({ expect }) => {
    const hostsFile = scratchFile();
    await expect(temporaryHosts(['a.test', '*.test'], { hostsFile })).rejects.toThrow(/wildcards/);
    await expect(temporaryHosts(['a.test'], { hostsFile, header: 'x' })).rejects.toThrow(/no option "header"/);
    expect(textOf(hostsFile)).toBe(LOCALHOST);
  });

  test('a process that runs out of work releases what it holds', async ({ expect }) => {
    const file = scratchFile();
    const show = `console.log((await new Hosts().read()).toString())`;
    expect((await runScript(lease('app.test') + show, { env: { HOSTWRIGHT_FILE: file } })).stdout).toContain(
      'app.test',
    );
    expect(textOf(file)).toBe(LOCALHOST);
  });
});

describe.concurrent('pruning', () => {
  test("after kill -9, prune removes that block and not a living owner's", async (context) => {
    const file = scratchFile();
    const [dead] = [await holder(context, file, 'dead.test'), await holder(context, file, 'living.test')];
    dead.child.kill('SIGKILL');
    await dead.done;

    context.expect((await prune(file, '-n')).stdout).toContain('\n-127.0.0.1 dead.test\n');
    context.expect(await prune(file)).toMatchObject({ status: 0, stdout: 'Removed 1 abandoned block\n' });
    context.expect(textOf(file).match(/\w+\.test/g)).toEqual(['living.test']);
  });

  test('the next lease removes it too', async (context) => {
    const hostsFile = scratchFile();
    const dead = await holder(context, hostsFile, 'app.test');
    dead.child.kill('SIGKILL');
    await dead.done;
    const next = await temporaryHosts([{ ip: '10.0.0.2', names: 'app.test' }], { hostsFile });
    await next.release();
    context.expect([next.warnings, textOf(hostsFile)]).toEqual([[], LOCALHOST]);
  });

  test.for([
    ['its id now belongs to another process', { started: '1' }, true],
    ['the machine has rebooted', { boot: 'b007' }, true],
    ['it is on another machine', { host: 'abc', boot: 'b007', pid: '4194000' }, false],
    ['it is in another container', { space: '7', pid: '4194000' }, false],
  ])('when %s', async ([, changes, removed], context) => {
    needs(context, 'linux');
    const hostsFile = scratchFile();
    const held = await temporaryHosts(['app.test'], { hostsFile });
    rewriteOwner(hostsFile, changes);
    await prune(hostsFile);
    context.expect(textOf(hostsFile) === LOCALHOST).toBe(removed);
    await held.release();
  });

  test('without /proc, a process that started after the lease is not its owner', async (context) => {
    needs(context, 'linux', 'ps');
    const file = scratchFile();
    const noProc = `const fs = (await import('node:fs')).default;
      for (const call of ['readFileSync', 'readlinkSync']) {
        const real = fs[call];
        fs[call] = (path, ...rest) => real(String(path).startsWith('/proc/') ? '/absent' : path, ...rest);
      }`;
    const env = { HOSTWRIGHT_FILE: file };
    const owner = startScript(`${noProc} ${lease('app.test')} console.log('held'); process.stdin.resume();`, { env });
    context.onTestFinished(() => owner.child.kill('SIGKILL'));
    await until(() => owner.output.stdout);

    await runScript(noProc + lease('next.test'), { env });
    context.expect(textOf(file)).toContain('app.test');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/ \d{13}\./g, ` ${Date.now() - 3_600_000}.`));
    await runScript(noProc + lease('next.test'), { env });
    context.expect(textOf(file)).toBe(LOCALHOST);
  });
});
