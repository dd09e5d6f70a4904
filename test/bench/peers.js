// The library against hosts-so-easy and hostile.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { sample } from './files.js';
import { hostsFile, inTurns, outputFile, runNode } from './measure.js';
import { options } from './options.js';
import { atLeast, count, factor, mb, ms, Table } from './report.js';

const WORKER = fileURLToPath(new URL('worker.js', import.meta.url));

/** The count and a checksum of a file's mappings, whatever their order and layout. */
function mappingsOf(file) {
  let [total, sum] = [0, 0];
  for (const line of readFileSync(file, 'latin1').split('\n')) {
    const [ip, ...names] = line.split('#')[0].trim().split(/\s+/);
    for (const name of names) {
      const mapping = `${ip} ${name}`;
      let hash = 0;
      for (let at = 0; at < mapping.length; at++) hash = Math.imul(hash ^ mapping.charCodeAt(at), 16777619);
      [total, sum] = [total + 1, (sum + hash) >>> 0];
    }
  }
  return `${total} mappings, checksum ${sum}`;
}

function compare(tools, original, work, size, minSpeed) {
  const before = mappingsOf(original);
  let agreed;
  const contenderOf = (tool) => () => {
    const { peak } = runNode(original, [WORKER, tool, work, hostsFile, String(size)]);
    const after = mappingsOf(hostsFile);
    agreed ??= after;
    if (after === before) throw new Error(`${tool} changed nothing`);
    if (after !== agreed) throw new Error(`${tool} left ${after}, and ${tools[0]} ${agreed}`);
    return { ms: Number(readFileSync(outputFile, 'utf8')), peak };
  };
  const [ours, easy, hostile] = inTurns(tools.map(contenderOf));
  const speed = easy.ms / ours.ms;
  return {
    cells: [ms(ours), ms(easy), hostile ? ms(hostile) : 'not run', factor(speed), mb(ours.peak), mb(easy.peak)],
    budgets: [atLeast(minSpeed, speed)],
  };
}

export async function peers() {
  const tools = ['hostwright', 'hosts-so-easy', 'hostile'];
  const headings = [...tools, 'Speed against hosts-so-easy', 'Memory', "hosts-so-easy's memory"];
  const table = new Table('The library against its peers', headings);
  const size = Math.max(...options.sizes);
  for (const work of ['add', 'remove']) {
    const label = `One ${work}, ${count(size)} lines`;
    await table.measure(label, () => compare(tools, sample('blocklist', size), work, size, 12));
  }
  const adds = Math.ceil(size / 10);
  // hostile rewrites the file for each call.
  await table.measure(`A batch of ${count(adds)} adds to as many addresses`, () =>
    compare(tools.slice(0, 2), sample('blocklist', 0), 'batch', adds, 1),
  );
}
