import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { clientOf } from '../support/engine.ts';
import { hostwright } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';
import { casesOf } from './cases.ts';

const L = LOCALHOST;

casesOf('add', [
  ['adds names', L, 'add 10.0.0.1 a.test b.test', `${L}10.0.0.1 a.test b.test\n`],
  ['takes the name first', L, 'add a.test 10.0.0.1', `${L}10.0.0.1 a.test\n`],
  ['moves a name', `${L}10.0.0.9 a.test\n::9 a.test\n`, 'set 10.0.0.1 a.test', `${L}10.0.0.1 a.test\n::9 a.test\n`],
  ['appends', `${L}10.0.0.9 a.test\n`, 'add --append 10.0.0.1 a.test', `${L}10.0.0.9 a.test\n10.0.0.1 a.test\n`],
  ['comments', L, 'add 10.0.0.1 a.test --comment web', `${L}10.0.0.1 a.test # web\n`],
  [
    'says that a mapping which is there did not get the comment',
    `${L}10.0.0.1 a.test # old\n`,
    'add 10.0.0.1 a.test --comment web',
    { status: 0, stderr: /edit a.test --comment/ },
  ],
  [
    'is silent about a comment that is there',
    `${L}10.0.0.1 a.test # web\n`,
    'add 10.0.0.1 a.test --comment web',
    { status: 0, stderr: '' },
  ],
  ['reports wrong usage as JSON', L, 'add --json', { status: 2, stdout: /"code": "ERR_INVALID_ARGUMENT"/ }],
  ['writes a disabled entry', L, 'add 10.0.0.1 a.test --off', `${L}# 10.0.0.1 a.test\n`],
  ['makes a closed block', L, '--block shop add 10.0.0.1 a.test', `${L}\n# shop\n10.0.0.1 a.test\n# end shop\n`],
  ['gives localhost its IPv6 address', L, 'add ::1 localhost', `${L}::1 localhost\n`],
  ['moves localhost when forced', L, 'add 10.0.0.1 localhost --force', '10.0.0.1 localhost\n'],
  ['guards localhost', L, 'add 10.0.0.1 localhost', { status: 1, stderr: /--force/ }],
  ['refuses a short address', L, 'add 127.1 a.test', { status: 2, stderr: /not an IP address/ }],
  ['refuses a wildcard', L, 'add 10.0.0.1 a.test *.test', { status: 2, stderr: /no wildcards/ }],
  ['takes no mistyped address for a name', L, 'add 10.0.0.l a.test', { status: 2, stderr: /not an IP address/ }],
  ['needs a name', L, 'add 10.0.0.1', { status: 2, stderr: /Give a name/ }],
  ['refuses an unknown flag', L, 'add 10.0.0.1 a.test --apend', { status: 2, stderr: /--append/ }],
]);

casesOf('rm', [
  ['removes a name, disabled too', `${L}10.0.0.1 a.test b.test\n# ::2 a.test\n`, 'rm A.test', `${L}10.0.0.1 b.test\n`],
  ['removes an address', `${L}fd00::1 a.test\n`, 'del FD00:0::1', L],
  ['matches text, not a pattern', `${L}10.0.0.1 a.x.test axx.test\n`, 'rm --match .X.', `${L}10.0.0.1 axx.test\n`],
  ['removes a block', `${L}\n# shop\n10.0.0.1 a.test\n# end shop\n`, 'rm --block shop', L],
  [
    'stays in its block',
    `${L}10.0.0.1 a.test\n`,
    'rm a.test --block shop',
    { status: 0, stderr: /outside block shop/ },
  ],
  ['removes localhost when forced', L, 'rm localhost --force', ''],
  ['guards localhost by name', L, 'rm LocalHost', { status: 1, stderr: /--force/ }],
  ['guards localhost by address', L, 'rm 127.0.0.1', { status: 1, stderr: /--force/ }],
  ['guards localhost from a match', L, 'rm --match host', { status: 1, stderr: /--force/ }],
  [
    'removes nothing if one word is wrong',
    `${L}10.0.0.1 a.test\n`,
    'rm a.test 10.0.0.256',
    { status: 2, stderr: /not an IP/ },
  ],
  ['needs something to remove', L, 'rm', { status: 2, stderr: /Give a name/ }],
]);

const LISTED = `${L}# 10.0.0.1 a.test # old\n\n# shop\nfd00::2 b.test c.test\n# end shop\n`;

test('ls prints aligned columns', async () => {
  expect((await hostwright(['ls', '--file', scratchFile(LISTED)])).stdout).toBe(
    'ADDRESS    NAMES          STATE  BLOCK  COMMENT\n' +
      '127.0.0.1  localhost\n' +
      '10.0.0.1   a.test         off           old\n' +
      'fd00::2    b.test c.test         shop\n',
  );
});

test('ls filters by text and by block', async () => {
  const file = scratchFile(LISTED);
  const list = async (...args) => JSON.parse((await hostwright(['list', '--json', '--file', file, ...args])).stdout);
  expect(await list('OLD')).toEqual([{ ip: '10.0.0.1', names: ['a.test'], enabled: false, comment: 'old', line: 2 }]);
  expect(await list('--block', 'shop')).toMatchObject([{ names: ['b.test', 'c.test'], block: 'shop' }]);
  expect(await list('absent')).toEqual([]);
});

test('a dry run prints the diff and writes nothing', async () => {
  const file = scratchFile();
  const ran = await hostwright(['add', '-n', '--file', file, '10.0.0.1', 'a.test']);
  expect(ran).toMatchObject({
    status: 0,
    stdout: `--- ${file}\n+++ ${file}\n@@ -1,1 +1,2 @@\n ${L}+10.0.0.1 a.test\n`,
  });
  expect(textOf(file)).toBe(L);
});

test('--json prints the result or the error, and -q prints nothing', async () => {
  const file = scratchFile();
  const add = (...flags) => hostwright(['add', '10.0.0.1', 'a.test', '--file', file, ...flags]);
  expect(await add('-q')).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(JSON.parse((await add('--json')).stdout)).toMatchObject({
    changed: false,
    skipped: [{ reason: 'duplicate' }],
  });
  writeFileSync(file, 'a\0');
  expect(JSON.parse((await add('--json')).stdout)).toMatchObject({ error: { code: 'ERR_NOT_TEXT' } });
});

test('a warning goes to standard error', async () => {
  const ran = await hostwright(['add', '--append', '10.0.0.1', 'a.test', '--file', scratchFile('10.0.0.9 a.test\n')]);
  expect(ran).toMatchObject({ status: 0, stdout: 'Added a.test -> 10.0.0.1\n' });
  expect(ran.stderr).toMatch(/^warning: Line 1 points a.test at 10.0.0.9 first/);
});

test('the file is --file, else HOSTWRIGHT_FILE, else HOSTESS_PATH', async () => {
  const [flag, ours, theirs] = ['flag', 'ours', 'theirs'].map((name) => scratchFile(`10.0.0.1 ${name}\n`));
  const env = { HOSTWRIGHT_FILE: ours, HOSTESS_PATH: theirs };
  expect((await hostwright(['ls', '--file', flag], { env })).stdout).toContain('flag');
  expect((await hostwright(['ls'], { env })).stdout).toContain('ours');
  expect((await hostwright(['ls'], { env: { ...env, HOSTWRIGHT_FILE: '' } })).stdout).toContain('theirs');
  expect((await hostwright(['ls', '--file', ''], { env })).status).toBe(2);
});

test('a missing file is an error without a stack trace, unless --create is given', async () => {
  const file = `${scratchFile()}.new`;
  const add = ['add', '10.0.0.1', 'a.test', '--file', file];
  expect(await hostwright(add)).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^error: .*--create.*\n$/),
  });
  await hostwright([...add, '--create']);
  expect(textOf(file)).toBe('10.0.0.1 a.test\n');
});

casesOf(
  'blocks',
  [
    [
      'rm notes a missing one on standard error',
      L,
      'rm --block dev',
      { status: 0, stdout: '', stderr: /no block dev/ },
    ],
    [
      'docker guards localhost in the one that it would replace',
      `# dev\n${L}# end dev\n`,
      'docker --block dev --json',
      { status: 1, stdout: /ERR_LOCALHOST/ },
    ],
    ['prune gives a dry run its diff', L, 'prune -n --json', { status: 0, stdout: /"diff": ""/ }],
  ],
  { env: clientOf() },
);
