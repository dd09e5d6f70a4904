import { parseArgs } from 'node:util';

const SECTIONS = ['commands', 'server', 'peers', 'growth'];
const USAGE = `Usage: npm run bench -- [SECTION…] [options]

Sections: ${SECTIONS.join(', ')}. With none, all of them run.

  --only PATTERN  the rows whose label, without its backquotes, matches this regular expression
  --lines N,…     the sizes of files, 200000,1000000 unless given; peers and growth start from the largest
  --rounds N      measure each row this many times, instead of 3 to 41 by how long it takes

HOSTWRIGHT_BENCH_BASELINE may name the root folder of a built 1.1.0. Otherwise one is built from git's history.`;

function positive(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`Expected a whole number above 0, got "${text}".`);
  return Number(text);
}

function parse() {
  const text = { type: 'string' };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { only: text, lines: text, rounds: text, help: { type: 'boolean' } },
  });
  if (values.help) {
    console.log(USAGE);
    process.exit(0);
  }
  const unknown = positionals.find((name) => !SECTIONS.includes(name));
  if (unknown) throw new Error(`There is no section "${unknown}".`);
  const only = new RegExp(values.only ?? '');
  return {
    sections: positionals.length > 0 ? positionals : SECTIONS,
    isChosen: (label) => only.test(label.replaceAll('`', '')),
    sizes: (values.lines ?? '200000,1000000').split(',').map(positive),
    rounds: values.rounds && positive(values.rounds),
  };
}

function parseOrExit() {
  try {
    return parse();
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

export const options = parseOrExit();
