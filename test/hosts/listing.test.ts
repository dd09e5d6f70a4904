import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { Hosts } from '../../src/index.ts';
import { LOCALHOST, scratchFile, textOf } from '../support/scratch.ts';

const TEXT = `${LOCALHOST}# büro\n10.0.0.1 a.test\n# 10.0.0.2 off.test\n# end büro\n`;

test.each([
  [{}, ['localhost', 'a.test', 'off.test'], [true, true, false]],
  [{ header: 'büro', footer: true }, ['a.test', 'off.test'], [false, true, false]],
  [{ header: 'büro', footer: true, scope: 'file' }, ['localhost', 'a.test', 'off.test'], [true, true, false]],
  [{ header: 'absent' }, [], [false, false, false]],
])('list and has with %j', async (options, listed, has) => {
  const hosts = new Hosts({ hostsFile: scratchFile(TEXT), ...options });
  expect((await hosts.list()).flatMap(({ names }) => names)).toEqual(listed);
  expect(await Promise.all(['localhost', 'A.test', 'off.test'].map((name) => hosts.has(name)))).toEqual(has);
});

test('has needs a name', async () => {
  await expect(new Hosts({ hostsFile: scratchFile() }).has()).rejects.toThrow(/must be a string/);
});

test('the file may be a file: URL, and no other', async () => {
  const file = scratchFile(LOCALHOST, 'my hosts');
  await new Hosts({ hostsFile: pathToFileURL(file) }).add('10.0.0.1', 'a.test').flush();
  expect(textOf(file)).toContain('a.test');
  expect(new Hosts({ hostsFile: pathToFileURL(file).href }).hostsFile).toBe(file);
  expect(() => new Hosts({ hostsFile: new URL('https://a.test/hosts') })).toThrow(/a path or a file: URL/);
});
