// Writes to a file of more than 1 MiB.
import { appendFileSync, chmodSync, rmSync, statSync } from 'node:fs';
import { applyPatch } from 'diff';
import { expect, test } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { add, filesBeside, range, runWriter, STAGING, withFaults } from '../support/faults.ts';
import { needs } from '../support/needs.ts';
import { COMMAND, run, until } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

const line = (n) => `0.0.0.0 ${'x'.repeat(50)}.host-${n}.test\n`;
const nameOf = (n) => line(n).slice(8, -1);
const LARGE = LOCALHOST + range(16_000, line).join('');
const ADDED = '10.0.0.1 new.test\n';
const COPYING = '^write .*/staged';

test.for([
  ['an append', (hosts) => hosts.add('10.0.0.1', 'new.test'), LARGE + ADDED],
  ['a longer first line', (hosts) => hosts.add('127.0.0.1', 'a.test'), LARGE.replace('\n', ' a.test\n')],
  ['a removal in the middle', (hosts) => hosts.removeHost(nameOf(8000)), LARGE.replace(line(8000), '')],
  ['a removal at the end', (hosts) => hosts.removeHost(nameOf(15_999)), LARGE.replace(line(15_999), '')],
  [
    'a change of one byte',
    (hosts) => hosts.edit(nameOf(9000), { ip: '0.0.0.1' }),
    LARGE.replace(line(9000), line(9000).replace('0 ', '1 ')),
  ],
  [
    'a removal and an append',
    (hosts) => hosts.removeHost(nameOf(1)).add('10.0.0.1', 'new.test'),
    LARGE.replace(line(1), '') + ADDED,
  ],
])('%s changes no other byte, and keeps the mode', async ([, edit, expected]) => {
  for (const atomicWrites of [true, false]) {
    const hostsFile = scratchFile(LARGE);
    chmodSync(hostsFile, 0o640);
    const { method } = await edit(new Hosts({ hostsFile, atomicWrites })).flush();
    expect([method, textOf(hostsFile) === expected]).toEqual([atomicWrites ? 'rename' : 'in-place', true]);
    expect([statSync(hostsFile).mode & 0o777, filesBeside(hostsFile)]).toEqual([0o640, ['hosts']]);
  }
});

test.for([
  ['a small file', [], 0o640],
  ['a small file in place', ['--in-place'], 0o640],
  ['a new file', ['--create'], 0o644],
])('%s takes a large list whole, and undo takes it back', async ([, flags, mode]) => {
  const isNew = flags.includes('--create');
  const body = range(16_000, line).join('');
  const [file, list] = [scratchFile(LOCALHOST), scratchFile(body)];
  chmodSync(file, 0o640);
  if (isNew) rmSync(file);
  const command = (...args) => run(process.execPath, [COMMAND, ...args, '--file', file]);
  await command('apply', list, '--block', 'ads', '--replace', ...flags);
  expect(textOf(file) === `${isNew ? '' : `${LOCALHOST}\n`}# ads\n${body}# end ads\n`).toBe(true);
  expect([statSync(file).mode & 0o777, filesBeside(file)]).toEqual([mode, ['hosts']]);
  await command('undo');
  expect(textOf(file)).toBe(isNew ? '' : LOCALHOST);
});

test('the diff of a large list is printed whole, and is the one that --json gives', async () => {
  const body = range(5000, line).join('');
  const [file, list] = [scratchFile(LOCALHOST), scratchFile(body)];
  const args = [COMMAND, 'apply', list, '--block', 'ads', '--replace', '--dry-run', '--file', file];
  const { stdout } = await run(process.execPath, args);
  expect(applyPatch(LOCALHOST, stdout) === `${LOCALHOST}\n# ads\n${body}# end ads\n`).toBe(true);
  expect(JSON.parse((await run(process.execPath, [...args, '--json'])).stdout).diff === stdout).toBe(true);
});

test('updates in a row and side by side see only their own file', async () => {
  const originals = [LARGE, LOCALHOST, LARGE.replace(line(5), ''), LARGE + line(16_000)];
  const files = originals.map((text) => scratchFile(text));
  for (const file of files) await add(file, 'new.test');
  await Promise.all(files.map((hostsFile) => new Hosts({ hostsFile }).add('10.0.0.2', 'b.test').flush()));
  expect(files.map((file, at) => textOf(file) === `${originals[at]}${ADDED}10.0.0.2 b.test\n`)).not.toContain(false);
});

test('a batch that changes nothing syncs nothing, and leaves no copy', async () => {
  const file = scratchFile(LARGE + ADDED);
  const { outcome, hits } = await withFaults([{ at: '^(fsync|rename) ', act: 'EIO' }], () => add(file, 'new.test'));
  expect([outcome.changed, hits, filesBeside(file)]).toEqual([false, [], ['hosts']]);
});

test('a new line does not continue a last line that has no line end', async () => {
  const hostsFile = scratchFile(LARGE.slice(0, -1));
  await new Hosts({ hostsFile }).removeHost(nameOf(1)).add('10.0.0.1', 'new.test').flush();
  expect(textOf(hostsFile) === LARGE.replace(line(1), '') + ADDED).toBe(true);
});

test.for([COPYING, STAGING])("an editor's save and chmod at %s are kept", async (at) => {
  const file = scratchFile(LARGE);
  const act = () => appendFileSync(file, '# saved\n') ?? chmodSync(file, 0o600);
  await withFaults([{ at, act }], () => add(file, 'new.test'));
  expect([textOf(file).slice(LARGE.length), statSync(file).mode & 0o777]).toEqual([`${ADDED}# saved\n`, 0o600]);
});

test('short writes are finished', async () => {
  const file = scratchFile(LARGE);
  await withFaults([{ at: COPYING, act: 'short', times: Infinity }], () => add(file, 'new.test'));
  expect(textOf(file) === LARGE + ADDED).toBe(true);
});

test('a read that fails at its start or its end leaves the file as it was', async () => {
  for (const skip of [0, 1]) {
    const file = scratchFile(LARGE);
    const { outcome } = await withFaults([{ at: '^read .*/hosts$', act: 'EIO', skip }], () => add(file, 'new.test'));
    expect([outcome.code, textOf(file) === LARGE, filesBeside(file)]).toEqual(['EIO', true, ['hosts']]);
  }
});

test('a full disk gives ENOSPC and leaves the file as it was', async () => {
  const file = scratchFile(LARGE);
  const { outcome } = await withFaults([{ at: COPYING, act: 'ENOSPC', times: Infinity }], () => add(file, 'new.test'));
  expect([outcome.code, textOf(file) === LARGE, filesBeside(file)]).toEqual(['ENOSPC', true, ['hosts']]);
});

test('an I/O error at any step with the copy leaves the file old or says that it is new', async () => {
  for (let skip = 0; ; skip++) {
    const file = scratchFile(LARGE);
    const work = () =>
      new Hosts({ hostsFile: file })
        .removeHost(nameOf(8000))
        .flush()
        .catch((error) => error);
    const { outcome, hits } = await withFaults([{ at: '/staged', act: 'EIO', skip }], work);
    if (hits.length === 0) return expect(skip).toBeGreaterThan(8);
    expect(textOf(file) === (outcome.changed ? LARGE.replace(line(8000), '') : LARGE), hits[0]).toBe(true);
    await until(() => filesBeside(file).length === 1, 5000);
  }
});

test('a writer that is killed with its copy staged leaves the file whole, and the next one clears up', async () => {
  const hostsFile = scratchFile(LARGE);
  await runWriter({ options: { hostsFile }, faults: [{ at: STAGING, act: 'kill' }] });
  expect([textOf(hostsFile) === LARGE, filesBeside(hostsFile)]).toEqual([true, ['hosts', 'hosts.lock']]);
  await add(hostsFile, 'new.test');
  expect([textOf(hostsFile) === LARGE + ADDED, filesBeside(hostsFile)]).toEqual([true, ['hosts']]);
});

test('the copy has the mode, ACL and extended attributes of the file', async (context) => {
  needs(context, 'root', 'setfacl', 'setfattr');
  const file = scratchFile(LARGE);
  const shell = async (script) => (await run('sh', ['-ec', script, file])).stdout;
  await shell('chmod 640 "$0"; setfacl -m u:1234:rw "$0"; setfattr -n user.note -v kept "$0"');
  const attributes = () => shell('stat -c "%a %u %g" "$0"; getfacl -n "$0"; getfattr -d "$0"');
  const before = await attributes();
  expect(before).toMatch(/user:1234:rw/);
  expect(await add(file, 'new.test')).toMatchObject({ method: 'rename' });
  expect(await attributes()).toBe(before);
});
