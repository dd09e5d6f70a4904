// The files that the benchmark edits. They are generated, so each run gets the same bytes.
import { closeSync, existsSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf, blockedName } from './entries.js';
import { scratch } from './measure.js';

const START = '127.0.0.1 localhost\n::1 ip6-localhost\n';
const inBlock = (piece) => [`${START}\n# ads\n`, piece, '# end ads\n'];
const blocked = (n) => `0.0.0.0 ${blockedName(n)}\n`;
const nineNames = (n) => Array.from({ length: 9 }, (_, at) => blockedName(9 * n + at)).join(' ');

/** For each kind of file: its start, its nth piece, and its end. */
const KINDS = {
  blocklist: [START, blocked, ''],
  'with a disabled name': [START, blocked, '# 10.0.0.1 off.test\n'],
  'with a duplicate': [START, blocked, '10.0.0.1 twice.test\n10.0.0.1 twice.test\n'],
  'another address': [START, (n) => `0.0.0.1 ${blockedName(n)}\n`, ''],
  block: inBlock(blocked),
  'disabled block': inBlock((n) => `# ${blocked(n)}`),
  'outdated block': inBlock((n) => (n % 35 ? blocked(n) : `0.0.0.0 old${n}.test\n`)),
  'nine names a line': [START, (n) => `0.0.0.0 ${nineNames(n)}\n`, ''],
  'one line': [`${START}0.0.0.0`, (n) => ` ${blockedName(n)}`, '\n'],
  'one line repeated': [START, () => '10.0.0.1 many.test\n', ''],
  'one name at many addresses': [START, (n) => `${addressOf(n)} many.test\n`, ''],
};

/** The path of a file of `size` pieces, which is written when it is first asked for. */
export function sample(kind, size) {
  const path = join(scratch, `${kind}-${size}.hosts`);
  if (existsSync(path)) return path;
  const [start, piece, end] = KINDS[kind];
  const descriptor = openSync(path, 'w');
  writeSync(descriptor, start);
  for (let from = 0; from < size; from += 10_000) {
    writeSync(descriptor, Array.from({ length: Math.min(10_000, size - from) }, (_, n) => piece(from + n)).join(''));
  }
  writeSync(descriptor, end);
  closeSync(descriptor);
  return path;
}
