import { LOCALHOST as L } from '../support/scratch.ts';
import { casesOf } from './cases.ts';

const WINDOWS = '# localhost name resolution is handled within DNS itself.\r\n#\t127.0.0.1       localhost\r\n';
const REFUSED = { status: 1, stderr: /point localhost at .*--force/ };

casesOf('the guard gives localhost no other address', [
  ["in Windows' stock file", WINDOWS, 'add 10.0.0.1 localhost', REFUSED],
  ['in the other family', L, 'add fd00::1 LocalHost', REFUSED],
  ['with a final dot', L, 'add 10.0.0.1 localhost.', REFUSED],
  ['in a block', L, 'add 0.0.0.0 localhost --block x', REFUSED],
  ['by a new name', `${L}10.0.0.1 a\n`, 'edit a --name localhost', REFUSED],
  ['by switching on', `${WINDOWS}# 10.0.0.1 localhost\r\n`, 'on localhost --ip 10.0.0.1', REFUSED],
  ['for a run', L, 'run localhost=10.0.0.1 -- node -v', REFUSED],
  ['but loopback', L, 'add ::1 localhost', `${L}::1 localhost\n`],
  ['unless forced', L, 'add fd00::1 localhost --force', `${L}fd00::1 localhost\n`],
  ['and lets one be that it had', `${L}10.0.0.1 localhost a\n`, 'edit localhost --name localhost', { status: 0 }],
]);

const REVERSED = { status: 0, stderr: /has pc before pc.lan/ };

casesOf('a full name and its short name', [
  ['are pointed out if reversed', `${L}127.0.1.1 pc pc.lan\n`, 'add 127.0.1.1 pc.lan pc', REVERSED],
  ['also on two lines', `${L}127.0.1.1 pc\n127.0.1.1 pc.lan\n`, 'add 127.0.1.1 pc.lan pc', REVERSED],
  [
    'or the other way',
    `${L}127.0.1.1 pc.lan pc\n`,
    'add 127.0.1.1 pc pc.lan',
    { status: 0, stderr: /pc.lan before pc,/ },
  ],
  ['are not if in order', `${L}127.0.1.1 pc.lan pc\n`, 'add 127.0.1.1 pc.lan pc', { status: 0, stderr: '' }],
  ['are not mistaken', `${L}127.0.1.1 pc pc2.lan\n`, 'add 127.0.1.1 pc2.lan pc', { status: 0, stderr: '' }],
]);
