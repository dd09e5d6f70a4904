import { expect, test } from 'vitest';
import { hostwright } from '../support/processes.ts';
import { LOCALHOST as L, scratchFile } from '../support/scratch.ts';
import { casesOf } from './cases.ts';

const WARNED = `${L}::2 a a\n`;
const MIXED = `oops\n# shop\n::2 a a\n# end shop\n`;

casesOf('check', [
  ['passes a sound file', L, 'check --strict', { status: 0, stdout: '', stderr: 'No problems.\n' }],
  [
    'gives the place, the problem and the fix',
    `${L}127.1 a\n`,
    'check',
    { status: 1, stdout: /^\S+hosts:2: error: "127.1" is not .*\n {2}Correct .*\n$/, stderr: '1 error, 0 warnings.\n' },
  ],
  ['passes with a warning', WARNED, 'check', { status: 0, stdout: /:2: warning: / }],
  ['fails on a warning when strict', WARNED, 'check --strict -q', { status: 1, stdout: /:2: warning: /, stderr: '' }],
  ['hides warnings when quiet', WARNED, 'check -q', { status: 0, stdout: '', stderr: '' }],
  [
    'reports a NUL byte as a problem',
    `${L}a\0\n`,
    'check --json',
    { status: 1, stdout: /^\[\n {2}\{"line":2,"severity":"error","code":"nul-byte",.*\}\n\]\n$/ },
  ],
  ['stays in a block', MIXED, 'check --block shop', { status: 0, stdout: /:3: /, stderr: '0 errors, 1 warning.\n' }],
  [
    'reports a block with no header',
    `${L}# end shop\n`,
    'check --block shop',
    { status: 1, stdout: /:2: error: Block/ },
  ],
  ['fails on a missing block', L, 'check --block shop', { status: 1, stderr: /no block shop/ }],
]);

test("asks for localhost only in the system's file", async () => {
  const file = scratchFile('127.0.0.1 shop.test\n');
  const check = (env) => hostwright(['check', '--strict', '--file', file], { env });
  expect(await check({})).toMatchObject({ status: 0 });
  expect(await check({ HOSTWRIGHT_FILE: file })).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/localhost/),
  });
});
