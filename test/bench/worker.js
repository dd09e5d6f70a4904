// One measurement of a library in a fresh process: node worker.js TOOL WORK FILE SIZE
// The clock starts after the imports, and stops when the tool says that it is done.
import { createRequire } from 'node:module';
import { addressOf, blockedName } from './entries.js';

const require = createRequire(import.meta.url);
const [tool, work, hostsFile, sizeText] = process.argv.slice(2);
const size = Number(sizeText);

/** Calls as `[method, address, name]`, which all three packages understand. */
const CALLS = {
  add: () => [['add', '10.1.2.3', 'new.test']],
  remove: () => [['remove', '0.0.0.0', blockedName(size >> 1)]],
  batch: () => Array.from({ length: size }, (_, n) => ['add', addressOf(n), blockedName(n)]),
};
const calls = CALLS[work]();

function through(Hosts) {
  return () => {
    const hosts = new Hosts({ hostsFile, debounceTime: 0, header: false });
    // Given an address, hosts-so-easy looks for the name on its first line only.
    for (const [method, ip, name] of calls) hosts[method](method === 'remove' ? '*' : ip, name);
    return hosts.updateFinish();
  };
}

const TOOLS = {
  hostwright: async () => through((await import('hostwright')).Hosts),
  'hosts-so-easy': () => through(require('hosts-so-easy').default),
  hostile() {
    const hostile = require('hostile');
    hostile.HOSTS = hostsFile;
    return () => {
      for (const [method, ip, name] of calls) hostile[method === 'add' ? 'set' : 'remove'](ip, name);
    };
  },
};

const run = await TOOLS[tool]();
const started = performance.now();
await run();
console.log(performance.now() - started);
