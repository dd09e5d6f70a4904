import { expect, test } from 'vitest';
import { hostwright } from '../support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

test("apply --check exits with 1 until a team's file is applied, and never writes", async () => {
  const [file, team] = [scratchFile(), scratchFile('127.0.0.1 shop.test\n', 'team.hosts')];
  const apply = (...flags) =>
    hostwright(['apply', team, '--dual', '--block', 'team', '--replace', '--file', file, ...flags]);
  expect(await apply('--check')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('\n+::1 shop.test\n'),
    stderr: '',
  });
  expect(textOf(file)).toBe(LOCALHOST);
  await apply();
  expect(await apply('--check')).toMatchObject({ status: 0, stdout: '' });
});
