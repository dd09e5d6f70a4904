// Prints Markdown tables, and exits 1 if a budget is missed. `npm run bench -- --help` lists the options.
import os from 'node:os';
import { commands } from './commands.js';
import { growth } from './growth.js';
import { options } from './options.js';
import { peers } from './peers.js';
import { outcome } from './report.js';
import { server } from './server.js';

const SECTIONS = { commands, server, peers, growth };

console.log(
  `Node ${process.version}, ${os.type()} ${os.arch()}, ${os.availableParallelism()} cores of ${os.cpus()[0]?.model}`,
);
for (const name of options.sections) await SECTIONS[name]();

if (outcome.rows === 0) {
  console.error('No row matches --only.');
  process.exitCode = 2;
} else if (outcome.missed.length > 0) {
  console.log(`\nMissed:\n\n${outcome.missed.map((line) => `- ${line}`).join('\n')}`);
  process.exitCode = 1;
} else {
  console.log('\nEvery budget is met.');
}
