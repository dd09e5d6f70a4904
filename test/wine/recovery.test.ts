import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { giveToUser, useWine, windowsPath } from '../support/wine.ts';

const windows = useWine();
const BEFORE = '# a comment that is long enough to fill some sectors\r\n'.repeat(16);
const AFTER = BEFORE.replaceAll('comment', 'remark ');
const TORN = AFTER.slice(0, 512) + BEFORE.slice(512);

/** A torn file, and its recovery copy in %TEMP%. */
async function addToTorn(context, mayWriteDirectory) {
  const machine = await windows(context);
  const { file, directory } = machine;
  const temporary = giveToUser(fs.mkdtempSync(join(machine.app, 'temp-')));
  const key = createHash('sha256').update(windowsPath(file)).digest('hex').slice(0, 16);
  const copy = join(temporary, `hostwright-recovery-${key}-x`);
  fs.mkdirSync(copy);
  fs.writeFileSync(join(giveToUser(copy), 'before'), BEFORE);
  fs.writeFileSync(join(copy, 'after'), AFTER);
  fs.writeFileSync(file, TORN);
  if (!mayWriteDirectory) fs.chownSync(directory, 0, 0);
  const { stdout } = await machine.runScript(`
    process.env.TEMP = ${JSON.stringify(windowsPath(temporary))};
    await new Hosts().add('10.0.0.1', 'a.test').flush().catch((error) => console.log(error.code));`);
  return [stdout, fs.readFileSync(file, 'utf8')];
}

test('an administrator writes nothing from a copy in %TEMP%', async (context) => {
  expect(await addToTorn(context, true)).toEqual(['ERR_TORN_WRITE\n', TORN]);
});

test('a user who may write only the file still repairs it from there', async (context) => {
  expect(await addToTorn(context, false)).toEqual(['', `${BEFORE}10.0.0.1 a.test\r\n`]);
});
