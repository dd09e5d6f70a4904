import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { idOf, timeOf } from '../../src/disk/backups/ids.ts';
import { Hosts } from '../../src/index.ts';
import { LOCALHOST, scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';

const sha256 = (content) => createHash('sha256').update(content).digest('hex');

/** A file after some updates. `versions[n]` is its text after n of them. */
async function edited(updates, options = {}, content = LOCALHOST) {
  const file = scratchFile(content);
  const hosts = new Hosts({ hostsFile: file, backup: true, ...options });
  const versions = [textOf(file)];
  for (let n = 1; n <= updates; n++) {
    await hosts.add(`10.0.0.${n}`, `n${n}.test`).flush();
    versions.push(textOf(file));
  }
  return { file, hosts, versions };
}

async function kept(hosts) {
  return (await hosts.backups()).map(({ path }) => textOf(path).replace(/.*\n/, ''));
}

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

describe('backups', () => {
  test.for([
    ['2027-01-02T03:04:05.006Z', '20270102-030405-006'],
    ['2026-12-31T23:59:59.999Z', '20261231-235959-999'],
    ['1970-01-01T00:00:00.000Z', '19700101-000000-000'],
  ])('of %s have the id %s', ([text, id]) => {
    const time = new Date(text);
    expect([idOf(time), timeOf(id)]).toEqual([id, time]);
  });

  test('are kept only on request, and only for a change', async () => {
    expect(await (await edited(1, { backup: undefined })).hosts.backups()).toEqual([]);
    const { hosts } = await edited(1);
    await hosts.add('10.0.0.1', 'n1.test').flush();
    await hosts.add('10.0.0.2', 'n2.test').preview();
    hosts.clearQueue();
    expect(await kept(hosts)).toEqual([LOCALHOST]);
  });

  test('lie in the state directory, as a versioned header and the bytes', async () => {
    const { file, hosts, versions } = await edited(1);
    const [{ path, time, size }] = await hosts.backups();
    expect(fs.readdirSync(dirname(file))).toEqual(['hosts']);
    expect(path.startsWith(join(process.env.XDG_STATE_HOME, 'hostwright', 'backups'))).toBe(true);
    const header = { version: 1, file, time, size, sha256: sha256(LOCALHOST), replacedBy: sha256(versions[1]) };
    expect(textOf(path)).toBe(
      `# hostwright-backup ${JSON.stringify({ ...header, summary: 'Added n1.test' })}\n${LOCALHOST}`,
    );
    expect(size).toBe(LOCALHOST.length);
  });

  test('belong to one file, by whichever link it is reached', async () => {
    const [{ file, hosts }] = [await edited(1), await edited(2)];
    const link = join(scratchDirectory(), 'link');
    fs.symlinkSync(file, link);
    expect(await new Hosts({ hostsFile: link }).backups()).toEqual(await hosts.backups());
    expect(await kept(hosts)).toEqual([LOCALHOST]);
  });

  test('are bounded by their count', async () => {
    const { hosts, versions } = await edited(5, { backup: { count: 3 } });
    expect(await kept(hosts)).toEqual(versions.slice(2, 5).reverse());
  });

  test('are bounded at 100 by default', async () => {
    const { hosts } = await edited(1);
    const [{ path }] = await hosts.backups();
    const older = Array.from({ length: 100 }, (_, n) => idOf(new Date(1e12 - n)));
    for (const id of older) fs.copyFileSync(path, join(dirname(path), `${id}.hosts`));
    await hosts.add('10.0.0.2', 'n2.test').flush();
    expect((await hosts.backups()).slice(2).map(({ id }) => id)).toEqual(older.slice(0, 98));
  });

  test.for([
    [25_000, 2],
    [100, 1],
  ])('are bounded at %i bytes, but the newest stays', async ([bytes, count]) => {
    const { hosts, versions } = await edited(4, { backup: { bytes } }, `${LOCALHOST}${'#\n'.repeat(5000)}`);
    expect(await kept(hosts)).toEqual(versions.slice(4 - count, 4).reverse());
  });

  test('keep their order when the clock is set back', async () => {
    const { hosts, versions } = await edited(1);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() - 3_600_000 });
    await hosts.add('10.0.0.2', 'n2.test').flush();
    expect(await kept(hosts)).toEqual(versions.toReversed());
  });

  test('go on beside stray and half-written files', async () => {
    const { hosts, versions } = await edited(1);
    const directory = dirname((await hosts.backups())[0].path);
    for (const name of ['partial', 'notes', '99999999-999999-999.hosts']) fs.writeFileSync(join(directory, name), 'x');
    fs.mkdirSync(join(directory, '20200101-000000-000.hosts'));
    expect((await hosts.add('10.0.0.2', 'n2.test').flush()).warnings).toEqual([]);
    expect(await kept(hosts)).toEqual(versions.toReversed());
  });

  test('give way with a warning if their directory cannot be written', async () => {
    vi.stubEnv('XDG_STATE_HOME', scratchFile());
    const { file, hosts } = await edited(0);
    expect((await hosts.add('10.0.0.1', 'a.test').flush()).warnings).toMatchObject([{ code: 'no-backup' }]);
    expect(textOf(file)).toContain('a.test');
    await expect(hosts.undo()).rejects.toMatchObject({ code: 'ERR_NO_BACKUP' });
  });
});

describe('undo', () => {
  test.for([true, false])('goes a step further each time (atomicWrites: %s)', async (atomicWrites) => {
    const { file, hosts, versions } = await edited(3, { atomicWrites });
    for (const version of versions.slice(0, 3).reverse()) {
      expect((await hosts.undo()).changed).toBe(true);
      expect(textOf(file)).toBe(version);
    }
    await expect(hosts.undo()).rejects.toMatchObject({ code: 'ERR_NO_BACKUP' });
    expect(await hosts.backups()).toEqual([]);
  });

  test('brings back bytes that are not UTF-8', async () => {
    const original = Buffer.from('# caf\xe9\r\n127.0.0.1\tlocalhost', 'latin1');
    const { file, hosts } = await edited(1, {}, original);
    await hosts.undo();
    expect(fs.readFileSync(file)).toEqual(original);
  });

  test('takes its turn among queued edits', async () => {
    const { file, hosts, versions } = await edited(1);
    const undone = hosts.add('10.0.0.8', 'before.test').undo();
    await Promise.all([undone, hosts.add('10.0.0.9', 'after.test').flush()]);
    expect(textOf(file)).toBe(`${versions[1]}10.0.0.9 after.test\n`);
  });

  test('by several callers at once takes a step for each', async () => {
    const { file, versions } = await edited(4);
    await Promise.all([1, 2, 3].map(() => new Hosts({ hostsFile: file }).undo()));
    expect(textOf(file)).toBe(versions[1]);
  });

  test("refuses to discard another program's edit, and keeps a backup of it when forced", async () => {
    const { file, hosts, versions } = await edited(1);
    fs.appendFileSync(file, '10.9.9.9 theirs.test\n');
    const theirs = textOf(file);
    await expect(hosts.undo()).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
    expect([textOf(file), await kept(hosts)]).toEqual([theirs, [versions[0]]]);
    await hosts.undo({ force: true });
    expect(textOf(file)).toBe(versions[0]);
    await hosts.undo();
    expect(textOf(file)).toBe(theirs);
  });

  test("stops at another program's edit between two of ours", async () => {
    const { file, hosts } = await edited(1);
    fs.appendFileSync(file, '10.9.9.9 theirs.test\n');
    const theirs = textOf(file);
    await hosts.add('10.0.0.2', 'n2.test').flush();
    await hosts.undo();
    await expect(hosts.undo()).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
    expect(textOf(file)).toBe(theirs);
  });

  test('passes over a backup whose write never happened', async () => {
    const { file, hosts, versions } = await edited(2);
    fs.writeFileSync(file, versions[1]);
    await hosts.undo();
    expect([textOf(file), await kept(hosts)]).toEqual([versions[0], []]);
  });

  test('takes a deleted file for an edit', async () => {
    const { file, hosts } = await edited(1);
    fs.rmSync(file);
    await expect(hosts.undo()).rejects.toMatchObject({ code: 'ERR_CONFLICT' });
    await hosts.undo({ force: true });
    expect(textOf(file)).toBe(LOCALHOST);
  });
});

describe('restore', () => {
  test.for([
    ['damaged', (file) => fs.writeFileSync(file, Buffer.alloc(100))],
    ['emptied', (file) => fs.truncateSync(file)],
    ['deleted', (file) => fs.rmSync(file)],
  ])('works on a file that was %s', async ([, damage]) => {
    const { file, hosts, versions } = await edited(2);
    const [{ id }] = await hosts.backups();
    damage(file);
    expect((await hosts.restore(id)).changed).toBe(true);
    expect(textOf(file)).toBe(versions[1]);
  });

  test('can be undone, and does nothing the second time', async () => {
    const { file, hosts, versions } = await edited(2);
    const [, { id }] = await hosts.backups();
    await hosts.restore(id);
    expect(textOf(file)).toBe(versions[0]);
    expect(await hosts.restore(id)).toMatchObject({ changed: false, skipped: [{ reason: 'no-change' }] });
    await hosts.undo();
    expect(textOf(file)).toBe(versions[2]);
  });

  test('takes only an id of this file, never a path', async () => {
    const { hosts } = await edited(1);
    const [{ id, path }] = await hosts.backups();
    for (const wrong of ['', path, `../${basename(dirname(path))}/${id}`]) {
      await expect(hosts.restore(wrong)).rejects.toMatchObject({ code: 'ERR_NO_BACKUP' });
    }
    await expect((await edited(0)).hosts.restore(id)).rejects.toMatchObject({ code: 'ERR_NO_BACKUP' });
  });
});

test.for([
  ['a changed byte', (text) => text.replace('n1.test', 'nl.test'), /damaged/],
  ['its end cut off', (text) => text.slice(0, -3), /damaged/],
  ['no content', () => '', /damaged/],
  ['a broken header', (text) => text.replace('{', '['), /damaged/],
  ['no version', (text) => text.replace('"version":1,', ''), /damaged/],
  ['a newer version', (text) => text.replace('"version":1', '"version":2'), /newer hostwright/],
])('a backup with %s is refused, and older ones still serve', async ([, spoil, message]) => {
  const { file, hosts, versions } = await edited(2);
  const [newest, older] = await hosts.backups();
  fs.writeFileSync(newest.path, spoil(textOf(newest.path)));
  const refusal = { code: 'ERR_NO_BACKUP', message: expect.stringMatching(message) };
  await expect(hosts.restore(newest.id)).rejects.toMatchObject(refusal);
  await expect(hosts.undo({ force: true })).rejects.toMatchObject(refusal);
  expect(textOf(file)).toBe(versions[2]);
  await hosts.restore(older.id);
  expect(textOf(file)).toBe(versions[0]);
});
