// A process that adds names under injected faults, and prints one line of JSON for each batch.
import { readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { inject, say } from './faults-inject.js';

// Hundreds of these start, and the CommonJS build loads in half the time. The thorough run takes the ES module.
const { Hosts } = process.env.HOSTWRIGHT_TEST_ALL
  ? await import('../../dist/index.js')
  : createRequire(import.meta.url)('../../dist/index.cjs');

const { options, batches = [['new.test']], faults = [], endless, gated, umask } = JSON.parse(process.argv[2]);
if (umask !== undefined) process.umask(umask);
if (faults.length > 0) inject(faults);
const hosts = new Hosts(options);

async function add(names) {
  try {
    const { method, warnings } = await hosts.add('10.0.0.1', names).flush();
    say({ names, method, warnings: warnings.map(({ code }) => code) });
  } catch ({ code, message }) {
    say({ code, message });
  }
}

for (const names of batches) {
  if (gated) readSync(0, Buffer.alloc(1));
  await add(names);
}
for (let count = 0; endless; count++) await add([`${endless}-${count}.test`]);
