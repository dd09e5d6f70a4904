import { describe, expect, test } from 'vitest';
import { HostsDocument } from '../../src/index.ts';
import { check, SAME, table, update } from './cases.ts';

const ADD = ['add', '::9', 'n'];
const DEV = { header: 'dev' };
const NEW_BLOCK = '\n# dev\n::9 n\n';
const CI = '# ci\n::2 b\n# end ci\n';

// biome-ignore format: a case a line
describe('a block', () => {
  table([
    ['is called hostwright by default', '::1 a\n', ADD, '::1 a\n\n# hostwright\n::9 n\n', { header: true }],
    ['needs no blank line at the top of a file', '\ufeff', ADD, '\ufeff# dev\n::9 n\n', { EOL: '\n' }],
    ['follows a closed block of ours', `::1 a\n${CI}# bye\n`, ADD, `::1 a\n${CI}${NEW_BLOCK}# bye\n`],
    ['does not take in a line that makes no sense', '::1 a\noops\n', ADD, `::1 a\noops\n${NEW_BLOCK}`],
    ['does not take in a disabled entry', '::1 a\n# ::2 b\n', ADD, `::1 a\n# ::2 b\n${NEW_BLOCK}`],
    ['ends at a comment when open', '# dev\n::1 a\n# mine\n::2 b\n', ['removeHost', 'b'], SAME],
    ['runs on over a disabled entry', '# dev\n# ::1 a\n::2 b\n', ADD, '# dev\n# ::1 a\n::2 b\n::9 n\n'],
    ['honours a closing line without the footer option', '# dev\n::1 a\n\n# x\n# end dev\n', ADD, '# dev\n::1 a\n\n# x\n::9 n\n# end dev\n'],
    ['takes a footer of its own', '::1 a\n', ADD, `::1 a\n${NEW_BLOCK}# done\n`, { footer: 'done' }],
    ['can use BEGIN and END', '# BEGIN x\n::9 a\n# END x\n', ADD, '# BEGIN x\n::9 a n\n# END x\n', { header: 'BEGIN x', footer: 'END x' }],
    ['is closed when an instance with a footer changes it', '# dev\n::9 a\n', ADD, '# dev\n::9 a n\n# end dev\n', { footer: true }],
    ['stays open until then', '# dev\n::9 n\n', ADD, SAME, { footer: true }],
    ['repeats a mapping from outside', '::9 n\n', ADD, `::9 n\n${NEW_BLOCK}`],
    ['does not with scope file', '::9 n\n', ADD, SAME, { scope: 'file' }],
    ['takes new names even with scope file', '::9 a\n', ADD, `::9 a\n${NEW_BLOCK}`, { scope: 'file' }],
    ['has its own twin woken first', '# ::9 n\n\n# dev\n# ::9 n\n', ['set', '::9', 'n'], '# ::9 n\n\n# dev\n::9 n\n', { scope: 'file' }],
    ['stays where it is when emptied and refilled', '# dev\n::1 a\n\n::2 b\n', [['removeHost', 'a'], ADD], '# dev\n::9 n\n\n::2 b\n'],
  ], DEV);
});

// biome-ignore format: a case a line
describe('when its last entry goes', () => {
  const REMOVE = ['removeHost', 'b'];
  table([
    ['a block goes with its blank lines', '::1 a\n\n# dev\n\n::2 b\n\n# end dev\n', REMOVE, '::1 a\n', DEV],
    ['a comment at its top keeps it', '::1 a\n\n# dev\n# note\n::2 b\n\n# end dev\n', REMOVE, '::1 a\n\n# dev\n# note\n\n# end dev\n', DEV],
    ['only removing the block takes its comments', '::1 a\n\n# dev\n# note\n::2 b\n# end dev\n', [REMOVE, ['replace', []]], '::1 a\n', DEV],
    ['other text in it stays', '::1 a\n\n# dev\n::2 b\n# mine\n# end dev\n', REMOVE, '::1 a\n\n# dev\n# mine\n# end dev\n', DEV],
    ['a disabled entry keeps it', '# dev\n::2 b\n# ::3 c\n', REMOVE, '# dev\n# ::3 c\n', DEV],
    ['only one blank line goes', '::1 a\n\n\n# dev\n::2 b\n', REMOVE, '::1 a\n\n', DEV],
    ['a closed block goes without a header too', `::1 a\n\n${CI}`, REMOVE, '::1 a\n'],
    ['the markers of another tool stay', '# BEGIN x\n::2 b\n# END x\n', REMOVE, '# BEGIN x\n# END x\n'],
    ['an open block above does not take in the lines below', `# dev\n::1 a\n\n${CI}::3 c\n`, REMOVE, '# dev\n::1 a\n\n::3 c\n', { ...DEV, scope: 'file' }],
    ['tangled blocks keep their markers', '# x\n# y\n::2 b\n# end x\n# end y\n::1 a\n', REMOVE, '# x\n# y\n# end x\n# end y\n::1 a\n'],
    ['a block around that of another tool keeps all markers', '# x\n# BEGIN y\n# END y\n::2 b\n# end x\n', REMOVE, '# x\n# BEGIN y\n# END y\n# end x\n'],
  ]);
});

// biome-ignore format: a case a line
describe('replace', () => {
  const REPLACE = ['replace', [{ ip: '::9', names: 'n' }]];
  table([
    ['closes an open block', '# dev\n::1 a\n\n::2 b\n', REPLACE, '# dev\n::9 n\n# end dev\n\n::2 b\n'],
    ['does not write what is there already', '# dev\n::9 n\n# end dev\n', REPLACE, SAME],
    ['has nothing to remove where there is no block', '::1 a\n', ['replace', []], SAME],
    ['voids earlier operations and takes later ones', '# dev\n::1 a b\n', [['disable', 'a'], REPLACE, ['add', '::9', 'a']], '# dev\n::9 n a\n# end dev\n'],
    [
      'writes notes, then the entries in order',
      '::1 a\n',
      ['replace', [{ ip: '::3', names: ['c', 'd'], comment: 'x' }, { ip: '::3', names: 'e', enabled: false }], { notes: ['Hi', ''] }],
      '::1 a\n\n# dev\n# Hi\n#\n::3 c d # x\n# ::3 e\n# end dev\n',
    ],
  ], DEV);
});

describe('a broken block', () => {
  test.each([
    ['a repeated header', '# dev\n::1 a\n\n# dev\n::2 b\n', 'lines 1, 4'],
    ['a closing line above the header', '::1 a\n# end dev\n# dev\n', 'line 2'],
    ['two closing lines', '# dev\n# end dev\n# end dev\n', 'lines 2, 3'],
    ['another block inside', `# dev\n${CI}# end dev\n`, 'lines 1, 2'],
    ['another block inside, after one with no end', `# dev\n# BEGIN x\n${CI}# end dev\n`, 'lines 1, 3'],
    ['the end of another block inside', '# BEGIN x\n# dev\n# END x\n# end dev\n', 'lines 1, 2'],
  ])('with %s fails with the line numbers', async (_, before, lines) => {
    const failure = { code: 'ERR_BROKEN_BLOCK', message: expect.stringContaining(`(${lines})`) };
    await expect(update(before, [ADD], DEV)).rejects.toMatchObject(failure);
  });

  test('does not stop an instance with another header', () =>
    check({ before: '::1 a\n# end ci\n', calls: [ADD], options: DEV, after: `::1 a\n${NEW_BLOCK}# end ci\n` }));
});

const RULE = '#'.repeat(40);

describe.each([
  ['Docker Desktop', '# Added by Docker Desktop', '# End of section'],
  ['hostctl', '# profile.on work', '# end'],
  ['hostctl', '# profile.off work', '# end'],
  ['hostctl', `${RULE}\n# Handled by hostctl.\n${RULE}\n\n# profile.on work`, '# end'],
  ['vagrant-hostmanager', '## vagrant-hostmanager-start id: 1f', '## vagrant-hostmanager-end'],
  ['SwitchHosts', '# --- SWITCHHOSTS_CONTENT_START ---', '# --- SWITCHHOSTS_CONTENT_END ---'],
  ['Tailscale', '# TailscaleHostsSectionStart', '# TailscaleHostsSectionEnd'],
  ['other', '# BEGIN ANSIBLE MANAGED BLOCK', '# END ANSIBLE MANAGED BLOCK'],
])('the block of %s that opens with %j', (tool, opening, closing) => {
  const endless = `${opening}\n::9 theirs\n`;
  const block = `${endless}${closing}\n`;

  table([
    ['takes no new name', `::1 a\n${block}`, ADD, `::1 a\n::9 n\n${block}`],
    ['takes no new block', `::1 a\n${block}`, ADD, `::1 a\n${NEW_BLOCK}${block}`, DEV],
    ['ends at its end marker', `${block}::9 a\n`, ADD, `${block}::9 a n\n`],
    ['runs to the end of the file without one', `${endless}\n::9 a\n`, ADD, `::9 n\n${endless}\n::9 a\n`],
  ]);

  test('is listed with its tool', () => {
    const lastLine = block.split('\n').length - 1;
    expect(HostsDocument.parse(block).blocks().at(-1)).toMatchObject({ tool, closed: true, lastLine });
  });
});

test('a disabled entry that mentions hostctl below a rule is no banner', () =>
  check({
    before: `${RULE}\n# ::1 hostctl.test\n::2 b\n`,
    calls: [ADD],
    after: `${RULE}\n# ::1 hostctl.test\n::2 b\n::9 n\n`,
  }));

test('a new line stays out of a block of ours that holds an unclosed marker', () =>
  check({
    before: '# ci\n# BEGIN x\n# end ci\n',
    calls: [ADD],
    after: '::9 n\n# ci\n# BEGIN x\n# end ci\n',
  }));
