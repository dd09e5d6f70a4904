// The CPU time and peak memory of whole commands, against 1.1.0.
import { baselineBuild, runCommand, thisBuild } from './builds.js';
import { inTurns } from './measure.js';
import { options } from './options.js';
import { atMost, count, factor, mb, ms, Table } from './report.js';
import { EVERYDAY, matchOnPackedLines, moveEveryName } from './work.js';

const HEADINGS = ['1.1.0', 'This build', 'Ratio', "1.1.0's memory", "This build's memory"];
const MAX_MEMORY = 350e6;

function compare(builds, work, maxRatio, maxMemory) {
  const [then, now] = inTurns(builds.map((build) => () => runCommand(build, work)));
  const ratio = now.ms / then.ms;
  return {
    ratio,
    cells: [ms(then), ms(now), factor(ratio), mb(then.peak), mb(now.peak)],
    budgets: [atMost(maxRatio, ratio), ...(maxMemory ? [atMost(maxMemory, now.peak, mb)] : [])],
  };
}

async function onLargeFiles(builds, size) {
  const table = new Table(`Commands on ${count(size)} lines`, HEADINGS);
  const ratios = [];
  for (const [label, workOf] of Object.entries(EVERYDAY)) {
    await table.measure(label, () => {
      const row = compare(builds, workOf(size), 1.5, MAX_MEMORY);
      ratios.push(row.ratio);
      return row;
    });
  }
  if (ratios.length === Object.keys(EVERYDAY).length) {
    const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
    table.add('Their geometric mean', { cells: ['', '', factor(mean), '', ''], budgets: [atMost(1, mean)] });
  }
  await table.measure('`apply` that moves every name', () => compare(builds, moveEveryName(size), 0.6));
  await table.measure(`\`off --match\` on ${count(size)} names, nine a line`, () =>
    compare(builds, matchOnPackedLines(size), 0.3),
  );
}

export async function commands() {
  const builds = [await baselineBuild(), thisBuild()];
  for (const size of options.sizes) await onLargeFiles(builds, size);
  const table = new Table('A command on 10 lines', HEADINGS);
  await table.measure('`add` on a small file', () => compare(builds, EVERYDAY['`add`'](10), 1.5));
}
