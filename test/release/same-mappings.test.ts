// Seeded random operations give the same mappings as the real build of 1.1.0. Layout, comments, order and the block
// that holds a name may differ.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeEach, expect, test } from 'vitest';
import { address, comment, files, runs, scenarios } from '../document/arbitraries.ts';
import { PROJECT, run } from '../support/processes.ts';
import { scratchDirectory, scratchFile } from '../support/scratch.ts';
import { earlierRelease } from './earlier.ts';

const require = createRequire(import.meta.url);
const documentClassOf = (root) => require(join(root, 'dist/index.cjs')).HostsDocument;
let oldRoot = '';

beforeEach(async (context) => {
  oldRoot = await earlierRelease(context, '1.1.0');
});

/** One spelling for each address, since it depends on the line that a name joins. */
function canonical(ip) {
  if (!ip.includes(':')) return ip;
  const [bare, zone = ''] = ip.split('%');
  return new URL(`http://[${bare}]`).hostname + zone;
}

/** 1.1.0 reads the results of both builds, so that a fault in this build's reader cannot hide one in its edits. */
function mappingsIn(bytes) {
  const found = { enabled: new Set(), disabled: new Set() };
  for (const { ip, names, enabled } of documentClassOf(oldRoot).parse(bytes).entries()) {
    for (const name of names) found[enabled ? 'enabled' : 'disabled'].add(`${canonical(ip)} ${name.toLowerCase()}`);
  }
  return { enabled: [...found.enabled].sort(), disabled: [...found.disabled].sort() };
}

function throughLibrary(root, { file, options, calls }) {
  const document = documentClassOf(root).parse(file, options);
  const errors = calls.map(([verb, ...args]) => {
    try {
      document[verb](...args);
      return undefined;
    } catch (error) {
      if (!error.code) throw error;
      return error.code;
    }
  });
  return { errors, ...mappingsIn(document.toBytes()) };
}

test('random calls give the same mappings and error codes', () => {
  const property = fc.property(scenarios(), (scenario) => {
    expect(throughLibrary(PROJECT, scenario)).toEqual(throughLibrary(oldRoot, scenario));
  });
  fc.assert(property, runs(2500));
});

// Most of these names are also in the generated files.
const name = fc.constantFrom('a.test', 'A.Test', 'b.test', 'my-a.test', 'a', 'db_1', 'new.test', 'localhost');
const entryLine = fc
  .tuple(fc.constantFrom('', '', '', '# '), address, fc.array(name, { minLength: 1, maxLength: 3 }), comment)
  .map(([start, ip, names, note]) => `${start}${ip} ${names.join(' ')}${note ? ` # ${note}` : ''}\n`);
const entryLines = fc.array(entryLine, { minLength: 1, maxLength: 8 });

/** A file and a list that repeats some of its lines, so that `unload` finds something to take out. */
const fileAndList = fc.tuple(files(), entryLines, entryLines).chain(([start, inBlock, others]) => {
  const text = `${documentClassOf(oldRoot).parse(start)}\n\n# b\n${inBlock.join('')}# end b\n`;
  return fc.record({
    file: fc.constantFrom(start, text, text),
    list: fc.subarray(inBlock).map((repeated) => [...repeated, ...others].join('')),
  });
});

async function throughCommand(root, words, { file, list }) {
  const hostsFile = scratchFile(file);
  const args = [join(root, 'dist/cli/main.cjs'), ...words, scratchFile(list, 'list.hosts'), '--force', '--json'];
  const env = { HOSTWRIGHT_FILE: hostsFile, XDG_CACHE_HOME: scratchDirectory() };
  const { status, stdout } = await run(process.execPath, args, { env });
  const { enabled, disabled } = mappingsIn(readFileSync(hostsFile));
  return {
    status,
    error: JSON.parse(stdout).error?.code,
    enabled,
    // 1.1.0 sometimes uncommented a line whose mapping was already on, and sometimes left it.
    disabled: disabled.filter((mapping) => !enabled.includes(mapping)),
  };
}

test.for(['apply', 'apply --append', 'apply --block b', 'apply --block b --replace', 'unload'])(
  '`%s` of random lists gives the same mappings',
  { timeout: 600_000 },
  async (line) => {
    let changed = 0;
    const property = fc.asyncProperty(fileAndList, async (input) => {
      const [then, now] = await Promise.all(
        [oldRoot, PROJECT].map((root) => throughCommand(root, line.split(' '), input)),
      );
      expect(now).toEqual(then);
      if (String(now.enabled) !== String(mappingsIn(Buffer.from(input.file)).enabled)) changed++;
    });
    const settings = runs(30);
    // Each step of shrinking starts two processes.
    await fc.assert(property, { ...settings, interruptAfterTimeLimit: 300_000, markInterruptAsFailure: true });
    // Two builds that refused every list would agree too.
    expect(changed).toBeGreaterThan(settings.numRuns / 4);
  },
);
