// The ES module and the CommonJS build, as guests in a user's process.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { PROJECT, run } from './support/processes.ts';
import { LOCALHOST, scratchFile, textOf } from './support/scratch.ts';

const BOTH = `
import fs from 'node:fs';
import { createRequire } from 'node:module';
const require = createRequire(process.cwd() + '/');
const handlers = () => process.eventNames().filter((name) => /^SIG|^exit$/.test(String(name)))
  .reduce((sum, name) => sum + process.listenerCount(name), 0);
const before = handlers();
const esm = await import('hostwright');
const cjs = require('hostwright');
const file = process.env.HOSTWRIGHT_FILE;
const add = (build, name, options) => new build.Hosts(options).add('10.0.0.1', name).flush();
/** Calls back as the lock of the file is taken. */
function whenLocked(callback) {
  const { mkdirSync } = fs;
  fs.mkdirSync = (path, mode) => {
    const made = mkdirSync(path, mode);
    if (path.includes('.lock/')) callback();
    return made;
  };
}
`;

async function script(code: string, file = scratchFile()) {
  const ran = await run(process.execPath, ['--input-type=module', '-e', BOTH + code], {
    cwd: PROJECT,
    env: { HOSTWRIGHT_FILE: file },
  });
  expect(ran.stderr).toBe('');
  return ran;
}

test('both builds export the same, and know the errors of the other', async () => {
  const { stdout } = await script(`
    const same = [];
    for (const entry of ['hostwright', 'hostwright/client', 'hostwright/docker', 'hostwright/kube', 'hostwright/vite']) {
      same.push(String(Object.keys(await import(entry))) === String(Object.keys(require(entry)).sort()));
    }
    class Special extends cjs.HostsError {}
    const [ours, theirs] = [esm, cjs].map(({ HostsError }) => new HostsError('EIO', 'Broken.'));
    console.log(JSON.stringify({
      yes: [...same, cjs.__esModule, cjs.default === cjs.Hosts, cjs.Hosts !== esm.Hosts, ours instanceof cjs.HostsError,
        theirs instanceof esm.HostsError, new Special('EIO', '') instanceof Special, handlers() === before],
      no: [theirs instanceof Special, new Error() instanceof esm.HostsError, null instanceof esm.HostsError],
    }));`);
  expect(JSON.parse(stdout)).toEqual({ yes: Array(12).fill(true), no: [false, false, false] });
});

test('a table is compared with one of the other build', async () => {
  const others = [scratchFile(`# The same.\n${LOCALHOST.toUpperCase()}`), scratchFile('10.0.0.1 localhost\n')];
  const { stdout } = await script(`
    const [same, different] = ${JSON.stringify(others)};
    const [ours, live] = [await esm.readHosts(file), await cjs.watchHosts(same)];
    console.log(ours.equals(live), live.equals(ours), ours.equals(await cjs.readHosts(different)));
    await live.close();`);
  expect(stdout).toBe('true true false\n');
});

test('both builds take turns at the lock, and add no signal handlers after their first writes', async () => {
  const file = scratchFile();
  const { stdout } = await script(
    `await Promise.all(Array.from({ length: 12 }, (_, at) => add(at % 2 ? esm : cjs, 'n' + at + '.test')));
    const afterFirst = handlers();
    const other = { hostsFile: file + '2', create: true };
    await Promise.all([add(esm, 'a.test'), add(cjs, 'a.test', other)]);
    console.log(afterFirst > before, handlers() === afterFirst);`,
    file,
  );
  expect(stdout).toBe('true true\n');
  expect(new Set(textOf(file).match(/n\d+\.test/g)).size).toBe(12);
});

test.for([
  ['alone', 'SIGTERM', ''],
  ['in a write in place', 'SIGINT', 'options = { atomicWrites: false };'],
  [
    'beside signal-exit',
    'SIGHUP',
    "createRequire(require.resolve('write-file-atomic'))('signal-exit').onExit(() => {});",
  ],
  ['beside an older signal-exit', 'SIGTERM', "require('proper-lockfile');"],
])('a fatal signal takes its course and leaves no lock, %s', async ([, signal, setUp]) => {
  const [file, other] = [scratchFile(), scratchFile()];
  const ran = await script(
    `let options, locks = 0;
    ${setUp}
    whenLocked(() => ++locks === 2 && process.kill(process.pid, '${signal}'));
    await Promise.all([add(esm, 'a.test', options), add(cjs, 'b.test', { ...options, hostsFile: ${JSON.stringify(other)} })]);
    console.log('survived');`,
    file,
  );
  expect(ran).toMatchObject({ signal, stdout: '' });
  expect([file, other].filter((path) => existsSync(`${path}.lock`))).toEqual([]);
});

test('a signal that the program handles does not disturb the write', async () => {
  const file = scratchFile();
  const { stdout } = await script(
    `process.once('SIGTERM', () => console.log('handled'));
    whenLocked(() => process.kill(process.pid, 'SIGTERM'));
    await add(cjs, 'a.test');`,
    file,
  );
  expect(stdout).toBe('handled\n');
  expect(textOf(file)).toBe(`${LOCALHOST}10.0.0.1 a.test\n`);
});

const SIGNAL_EXIT_4 = "createRequire(require.resolve('write-file-atomic'))('signal-exit').onExit(() => {});";
const BUSY = 'setTimeout(() => console.log("survived"), 5000);';

test.for([
  ['with work left', '', BUSY],
  ['as its last act', '', ''],
  ['with signal-exit 4 loaded first', SIGNAL_EXIT_4, BUSY],
  ['with signal-exit 4 loaded later', '', SIGNAL_EXIT_4 + BUSY],
  ['as its last act, with both versions of signal-exit', '', SIGNAL_EXIT_4],
])('after a write, a signal still ends the process, %s', async ([, first, later]) => {
  const ran = await script(
    `${first} await add(esm, 'a.test'); await add(cjs, 'b.test'); ${later} process.kill(process.pid, 'SIGTERM');`,
  );
  expect(ran).toMatchObject({ signal: 'SIGTERM', stdout: '' });
});

test.for([
  ['once', 'before'],
  ['once', 'after'],
  ['prependOnceListener', 'after'],
])('a handler added with %s %s the first write gets one signal, and the next ends the process', async ([how, when]) => {
  const listen = `process.${how}('SIGINT', () => setTimeout(() => {
    console.log('handled');
    process.kill(process.pid, 'SIGINT');
  }, 50));`;
  const write = "await add(esm, 'a.test'); await add(cjs, 'b.test');";
  const ran = await script(
    `${when === 'before' ? listen + write : write + listen} process.kill(process.pid, 'SIGINT');`,
  );
  expect(ran).toMatchObject({ signal: 'SIGINT', stdout: 'handled\n' });
});

test('a write does not make beforeExit fire twice', async () => {
  const { stdout } = await script("process.on('beforeExit', () => console.log('end')); await add(esm, 'a.test');");
  expect(stdout).toBe('end\n');
});

test('the library imports its five dependencies, and holds a copy of none', () => {
  const { dependencies } = JSON.parse(textOf(join(PROJECT, 'package.json')));
  const names = ['eventemitter3', 'ipaddr.js', 'p-debounce', 'proper-lockfile', 'write-file-atomic'];
  expect(Object.keys(dependencies)).toEqual(names);
  const files = readdirSync(join(PROJECT, 'dist')).filter((name) => name.endsWith('.js'));
  const code = files.map((name) => textOf(join(PROJECT, 'dist', name))).join('\n');
  for (const name of names) {
    expect(code).toMatch(new RegExp(`(from |import\\()"${name}"`));
    expect(code).not.toContain(`//#region node_modules/${name}/`);
  }
});
