import { appendFileSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { needs } from '../support/needs.ts';
import { PROJECT, run } from '../support/processes.ts';
import { LOCALHOST, scratchDirectory, scratchFile, textOf } from '../support/scratch.ts';
import { NODE, sudoMachine } from '../support/sudo-machine.ts';
import { ODD } from './support.ts';

const TOOL = `
  temporaryHosts(['a.test'], { sudo: true })
    .then(() => new Hosts().read())
    .then((document) => console.log(document.entries('a.test').length));`;

function project() {
  const directory = scratchDirectory();
  mkdirSync(join(directory, 'node_modules'));
  symlinkSync(PROJECT, join(directory, 'node_modules/hostwright'));
  writeFileSync(join(directory, 'tool.mjs'), `import { Hosts, temporaryHosts } from 'hostwright';${TOOL}`);
  writeFileSync(join(directory, 'tool.cjs'), `const { Hosts, temporaryHosts } = require('hostwright');${TOOL}`);
  return directory;
}

async function esbuild(entry, outfile) {
  const format = outfile.endsWith('.mjs') ? 'esm' : 'cjs';
  const options = { bundle: true, minify: true, platform: 'node', format, logLevel: 'error' };
  await (await import('esbuild')).build({ ...options, entryPoints: [entry], outfile });
}

async function webpack(entry, outfile) {
  const output = { path: join(outfile, '..'), filename: 'tool.cjs' };
  const options = { entry, output, target: 'node', mode: 'production', optimization: { minimize: false } };
  const stats = await promisify((await import('webpack')).default)(options);
  expect(stats.toJson('errors-warnings')).toMatchObject({ errors: [], warnings: [] });
}

const BUNDLES = [
  ['esbuild', 'tool.mjs', 'tool.cjs', esbuild],
  ['esbuild', 'tool.cjs', 'tool.cjs', esbuild],
  ['esbuild', 'tool.mjs', 'tool.mjs', esbuild],
  ['webpack', 'tool.mjs', 'tool.cjs', webpack],
];

test.for(BUNDLES)(
  'a bundle by %s from %s to %s writes, and leaves no global behind',
  async ([, from, to, bundle], context) => {
    if (bundle === webpack) needs(context, 'time');
    const [entry, tool, file] = [join(project(), from), join(scratchDirectory(), to), scratchFile()];
    appendFileSync(
      entry,
      "process.on('exit', () => console.log('require' in globalThis, '__filename' in globalThis));",
    );
    await bundle(entry, tool);
    const result = await run(process.execPath, [tool], { env: { HOSTWRIGHT_FILE: file } });
    expect(result).toMatchObject({ status: 0, stdout: '1\nfalse false\n', stderr: '' });
    expect(textOf(file)).toBe(LOCALHOST);
  },
);

test.for(BUNDLES)(
  'a bundle by %s from %s to %s asks once, with no package near',
  async ([, from, to, bundle], context) => {
    needs(context, 'time');
    const machine = sudoMachine(context, { rule: 'tester ALL=(ALL) NOPASSWD: ALL' });
    const [tool, file] = [`/run/tool/${to}`, `/run/files/${ODD}`];
    machine.put(file, LOCALHOST);
    await bundle(join(project(), from), machine.outside(tool));
    const result = await machine.asUser(['env', `HOSTWRIGHT_FILE=${file}`, NODE, tool]);
    expect(result).toMatchObject({ status: 0, stdout: '1\n', stderr: '' });
    expect(machine.sudoLog().filter((line) => line.includes('COMMAND='))).toHaveLength(1);
    expect(textOf(machine.outside(file))).toBe(LOCALHOST);
  },
);

test.for([esbuild, webpack])(
  'a bundle beside the installed package fits the rule of the manual',
  async (bundle, context) => {
    needs(context, 'time');
    const machine = sudoMachine(context);
    await bundle(join(project(), 'tool.mjs'), machine.outside('/run/tool/tool.cjs'));
    mkdirSync(machine.outside('/run/tool/node_modules'));
    symlinkSync('/run/app', machine.outside('/run/tool/node_modules/hostwright'));
    expect(await machine.asUser([NODE, '/run/tool/tool.cjs'])).toMatchObject({ stdout: '1\n', stderr: '' });
  },
);
