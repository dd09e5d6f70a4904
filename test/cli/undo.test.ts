import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { hostwright } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

const ADDED = `${LOCALHOST}10.0.0.1 a.test\n`;

async function afterAdd(...flags) {
  const file = scratchFile();
  const cli = (...args) => hostwright([...args, '--file', file], { env: { TZ: 'Asia/Tokyo' } });
  await cli('add', '10.0.0.1', 'a.test', ...flags);
  return { file, cli, backups: async () => JSON.parse((await cli('backups', '--json')).stdout) };
}

describe.concurrent('backups', () => {
  test('lists what the command keeps by default, in local time', async () => {
    const { cli, backups } = await afterAdd();
    const [{ id, time }] = await backups();
    const local = new Date(time).toLocaleString('sv-SE', { timeZone: 'Asia/Tokyo' });
    const rows = (await cli('backups')).stdout.split('\n').map((line) => line.split(/ {2,}/));
    expect(rows).toEqual([
      ['ID', 'REPLACED', 'BYTES', 'CHANGE'],
      [id, local, String(LOCALHOST.length), 'Added a.test'],
      [''],
    ]);
  });

  test('has nothing after --no-backup, and undo fails', async () => {
    const { cli } = await afterAdd('--no-backup');
    expect(await cli('backups')).toMatchObject({ status: 0, stdout: '', stderr: 'No backups.\n' });
    expect(await cli('backups', '-q')).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect(await cli('undo')).toMatchObject({ status: 1, stderr: expect.stringContaining('nothing to undo') });
  });
});

describe.concurrent('undo', () => {
  test('shows its diff with -n, and then takes the change back', async () => {
    const { file, cli } = await afterAdd();
    expect((await cli('undo', '-n')).stdout).toBe(
      `--- ${file}\n+++ ${file}\n@@ -1,2 +1,1 @@\n ${LOCALHOST}-10.0.0.1 a.test\n`,
    );
    expect(JSON.parse((await cli('undo', '-n', '--json')).stdout).diff).toContain('-10.0.0.1 a.test');
    expect(textOf(file)).toBe(ADDED);
    expect(await cli('undo')).toMatchObject({ status: 0, stdout: `Undid the last change to ${file}\n` });
    expect(textOf(file)).toBe(LOCALHOST);
  });

  test("needs --force to discard another program's edit", async () => {
    const { file, cli } = await afterAdd();
    appendFileSync(file, '10.9.9.9 theirs.test\n');
    const refused = await cli('undo', '--json');
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining('--force') });
    expect(JSON.parse(refused.stdout).error.code).toBe('ERR_CONFLICT');
    expect((await cli('undo', '--force', '-n')).stdout).toContain('-10.9.9.9 theirs.test');
    expect(textOf(file)).toContain('theirs.test');
    expect(await cli('undo', '--force', '-q')).toMatchObject({ status: 0, stdout: '', stderr: '' });
    expect(textOf(file)).toBe(LOCALHOST);
  });
});

describe.concurrent('restore', () => {
  test('mends a file that other commands refuse', async () => {
    const { file, cli, backups } = await afterAdd();
    const [{ id }] = await backups();
    writeFileSync(file, Buffer.alloc(64));
    expect((await cli('add', '10.0.0.2', 'b.test')).status).toBe(1);
    expect(await cli('restore', id)).toMatchObject({ status: 0, stdout: `Restored backup ${id}\n` });
    expect(textOf(file)).toBe(LOCALHOST);
    expect(await cli('restore', id)).toMatchObject({ status: 0, stdout: `Already the same as backup ${id}\n` });
  });

  test('brings back a deleted file, but not with -n', async () => {
    const { file, cli, backups } = await afterAdd();
    rmSync(file);
    const [{ id }] = await backups();
    expect((await cli('restore', id, '-n')).stdout).toContain(`+${LOCALHOST}`);
    expect(existsSync(file)).toBe(false);
    expect(JSON.parse((await cli('restore', id, '--json')).stdout).changed).toBe(true);
    expect(textOf(file)).toBe(LOCALHOST);
  });

  test('says how to find an id', async () => {
    const result = await hostwright(['restore', 'latest', '--file', scratchFile()]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('hostwright backups') });
  });
});

test.concurrent.for([['backups'], ['undo'], ['restore', 'id']])('%s has examples, and no --block', async (words) => {
  expect((await hostwright([words[0], '--help'])).stdout).toContain(`Examples:\n  hostwright ${words[0]}`);
  expect((await hostwright([...words, '--block', 'mine'])).status).toBe(2);
});
