// This build alone, on an input and on one four times as large.
import { statSync } from 'node:fs';
import { runCommand, thisBuild } from './builds.js';
import { inTurns } from './measure.js';
import { options } from './options.js';
import { atMost, count, factor, mb, ms, Table } from './report.js';
import { EVERYDAY, QUADRATIC_RISKS } from './work.js';

const COMMANDS = ['`add`', '`off` of a block', '`apply`, the first time', '`unload`', '`check`'];
/** Linear work takes 4 times as long, and quadratic work 16 times. */
const LINEAR = 6;
const MAX_MEMORY_FOR_A_BYTE = 8;
/** Below this, Node's own memory is too much of the whole for that bound. */
const MEMORY_BOUND_FROM_LINES = 3_000_000;

const bytesRead = ({ file, list }) => statSync(file).size + (list ? statSync(list).size : 0);

function grow(build, workOf, size) {
  const works = [size, 4 * size].map((lines) => workOf(lines));
  const runs = inTurns(works.map((work) => () => runCommand(build, work)));
  const ratio = runs[1].ms / runs[0].ms;
  const memory = runs.map(({ peak }, index) => peak / bytesRead(works[index]));
  const overBytes = (value) => `${factor(value)} the bytes read`;
  return {
    cells: [...runs.map(ms), factor(ratio), ...runs.map(({ peak }, index) => `${mb(peak)}, ${factor(memory[index])}`)],
    budgets: [
      atMost(LINEAR, ratio),
      ...(4 * size > MEMORY_BOUND_FROM_LINES ? [atMost(MAX_MEMORY_FOR_A_BYTE, memory[1], overBytes)] : []),
    ],
  };
}

async function growAll(build, title, size, rows) {
  const headings = ['N', '4N', 'Ratio', 'Memory at N, over bytes read', 'At 4N'];
  const table = new Table(`${title}, from N = ${count(size)}`, headings);
  for (const [label, workOf] of rows) await table.measure(label, () => grow(build, workOf, size));
}

export async function growth() {
  const build = thisBuild();
  const size = Math.max(...options.sizes);
  const commands = COMMANDS.map((label) => [label, EVERYDAY[label]]);
  await growAll(build, 'Growth with lines', size, commands);
  await growAll(build, 'Shapes that could be quadratic', Math.ceil(size / 10), Object.entries(QUADRATIC_RISKS));
}
