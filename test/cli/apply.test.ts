import { truncateSync } from 'node:fs';
import { describe, test } from 'vitest';
import { hostwright } from '../support/processes.ts';
import { LOCALHOST as L, scratchFile, textOf } from '../support/scratch.ts';

function on(content) {
  const file = scratchFile(content);
  return { file, run: (args, input) => hostwright([...args.split(' '), '--file', file], { input }) };
}

describe.concurrent('apply and unload', () => {
  test.for([
    ['moves a name', `${L}10.0.0.9 a.test\n`, 'apply -', '10.0.0.1 a.test\n', `${L}10.0.0.1 a.test\n`],
    ['appends', '10.0.0.9 a.test\n', 'load - --append', '10.0.0.1 a.test\n', '10.0.0.9 a.test\n10.0.0.1 a.test\n'],
    [
      'gives a name all its listed addresses, and no others',
      `10.0.0.2 a.test\n10.0.0.9 a.test\n${L}`,
      'apply -',
      '10.0.0.1 a.test\n10.0.0.2 a.test\n',
      `10.0.0.2 a.test\n10.0.0.1 a.test\n${L}`,
    ],
    [
      "takes hostess's JSON, with its enabled state",
      '10.0.0.1 a.test\n# 10.0.0.2 b.test\n',
      'apply -',
      '[{"domain":"a.test","ip":"10.0.0.1","enabled":false},{"domain":"b.test","ip":"10.0.0.2","enabled":true}]',
      '# 10.0.0.1 a.test\n10.0.0.2 b.test\n',
    ],
    ['leaves localhost on', L, 'apply -', '# 127.0.0.1 localhost\n', L],
    [
      'makes a block match the file',
      `${L}\n# staging\n10.0.0.9 old.test\n# end staging\n`,
      'apply - --block staging --replace',
      'Hostname;IP Address;Comment\na.test;10.0.0.1;web\n',
      `${L}\n# staging\n10.0.0.1 a.test # web\n# end staging\n`,
    ],
    ['skips bad rows on request', L, 'apply - --skip-invalid', 'nonsense\n10.0.0.1 a.test\n', `${L}10.0.0.1 a.test\n`],
    [
      'unloads exact mappings, and keeps localhost',
      `${L}10.0.0.1 a.test\n10.0.0.9 b.test\n`,
      'unload -',
      `${L}10.0.0.1 a.test b.test\n`,
      `${L}10.0.0.9 b.test\n`,
    ],
  ])('%s, and a repeat changes nothing', async ([, before, args, input, after], { expect }) => {
    const { file, run } = on(before);
    expect(await run(args, input)).toMatchObject({ status: 0 });
    expect(textOf(file)).toBe(after);
    expect(JSON.parse((await run(`${args} --json`, input)).stdout).changed).toBe(false);
  });

  test('a bad row is named by line, and nothing is applied', async ({ expect }) => {
    const { file, run } = on(L);
    const input = scratchFile('ip,host\n10.0.0.1,a.test\n\n10.0.0.300,b.test\n', 'team.csv');
    const ran = await run(`apply ${input}`);
    expect(ran).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('team.csv, line 4: "10.0.0.300" is not an IP'),
    });
    expect(textOf(file)).toBe(L);
  });

  test('a file with no usable row does not empty a block', async ({ expect }) => {
    const before = '# staging\n10.0.0.1 a.test\n# end staging\n';
    const { file, run } = on(before);
    expect((await run('apply - --block staging --replace --skip-invalid', '<html>Not found</html>\n')).status).toBe(1);
    expect(textOf(file)).toBe(before);
  });

  test('--replace needs a block', async ({ expect }) => {
    expect(await on(L).run('apply - --replace', '')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--block'),
    });
  });

  test('input past the limit is refused unread', async ({ expect }) => {
    const input = scratchFile('');
    truncateSync(input, 300 * 2 ** 20);
    expect(await on(L).run(`apply ${input}`)).toMatchObject({ status: 1, stderr: expect.stringContaining('256 MiB') });
  });

  test('a thousand entries are one write', async ({ expect }) => {
    const { file, run } = on(L);
    await run('apply -', Array.from({ length: 1000 }, (_, n) => `10.0.0.1 n${n}.test\n`).join(''));
    expect(textOf(file).match(/\.test/g)).toHaveLength(1000);
    await run('undo');
    expect(textOf(file)).toBe(L);
  });
});

describe.concurrent('dump', () => {
  const FILE = '10.0.0.1 a.test # =SUM(A1), "x";@y\n# fd00::2 b.test\n10.0.0.3 c.test d.test\n';

  test.for(['json', 'csv', 'hosts'])('%s applies back to the same file', async (format, { expect }) => {
    const { stdout } = await on(FILE).run(`dump --format ${format}`);
    const { file, run } = on('');
    // JSON and CSV have a row for each name.
    await run(format === 'hosts' ? 'apply -' : 'apply - --names-per-line 9', stdout);
    expect(textOf(file)).toBe(FILE);
  });

  test("JSON is hostess's", async ({ expect }) => {
    expect(JSON.parse((await on('# 10.0.0.1 a.test b.test\n').run('dump')).stdout)).toEqual([
      { domain: 'a.test', ip: '10.0.0.1', enabled: false },
      { domain: 'b.test', ip: '10.0.0.1', enabled: false },
    ]);
    expect((await on('').run('dump')).stdout).toBe('[]\n');
  });

  test('no CSV cell opens as a formula, whichever separator the spreadsheet expects', async ({ expect }) => {
    const { stdout } = await on(`${FILE}10.0.0.4 =cmd\n`).run('dump --format csv');
    expect(stdout).toContain("'=SUM(A1)");
    expect(stdout).not.toMatch(/(^|[,;])"?[=+@-]/m);
  });
});
