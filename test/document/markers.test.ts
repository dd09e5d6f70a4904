import { describe, expect, test } from 'vitest';
import { HostsDocument } from '../../src/index.ts';
import { inOneBatch } from './arbitraries.ts';

const LOCALHOST = '127.0.0.1 localhost\n';
const ADD = ['add', '::9', 'n'];
const DEV = { header: 'dev' };

const edited = (text, call, options = {}) => String(inOneBatch(Buffer.from(text), options, [call]));
const blocksIn = (text, options) =>
  HostsDocument.parse(text, options)
    .blocks()
    .map(({ title, tool, firstLine, lastLine }) => `${title}/${tool} ${firstLine}-${lastLine}`);

// biome-ignore format: a case a line
const WRITTEN_BY_TOOLS = [
  ['# portless-start', '# portless-end', 'portless'],
  ['# --- BEGIN PVE ---', '# --- END PVE ---', 'PVE'],
  ['# Begin host entries managed by kops - do not edit', '# End host entries managed by kops', 'host entries managed by kops'],
  ['# Begin host entries managed by etcd-manager[etcd] - do not edit', '# End host entries managed by etcd-manager[etcd]', 'host entries managed by etcd-manager[etcd]'],
  ['# ghost start', '# ghost end', 'ghost'],
  ['## Local - Start ##', '## Local - End ##', 'Local'],
  ['# Start of entries inserted by Spybot - Search & Destroy', '# End of entries inserted by Spybot - Search & Destroy', 'entries inserted by Spybot - Search & Destroy'],
  ['#-- start Salt-CaaSP managed hosts - DO NOT MODIFY --', '#-- end Salt-CaaSP managed hosts --', 'Salt-CaaSP managed hosts'],
  ['# GitHub520 Host Start', '# GitHub520 Host End', 'GitHub520 Host'],
  ['# >>> mControl BEGIN', '# <<< mControl END', 'mControl'],
  ['# PORT_FORWARD_HELPER_START', '# PORT_FORWARD_HELPER_END', 'PORT_FORWARD_HELPER'],
  ['### START BeGoneAds ###', '### END BeGoneAds ###', 'BeGoneAds'],
  ['##### STOOBLY SCAFFOLD HOSTS BEGIN #####', '##### STOOBLY SCAFFOLD HOSTS END #####', 'STOOBLY SCAFFOLD HOSTS'],
  ['# BEGIN section for OpenVPN Client SSL sites', '# END section for OpenVPN Client SSL sites', 'section for OpenVPN Client SSL sites'],
  ['#Got new hosts from Neeke', '#Got new hosts from Neeke End', 'Got new hosts from Neeke'],
  ['#<doubleclick-sites>', '#</doubleclick-sites>', 'doubleclick-sites'],
];

// biome-ignore format: a case a line
const OTHER_FORMS = [
  ['# begin foo', '# end foo', 'foo'],
  ['# foo start', '# end foo', 'foo'],
  ['# BEGIN foo', '# end foo', 'foo'],
  ['# BEGIN foo', '# END', 'foo'],
  ['# BEGIN foo (do not edit)', '# END foo', 'foo'],
  ['# BEGIN foo v1', '# END foo checksum 12', 'foo v1'],
  ['# BEGIN', '# END', 'BEGIN'],
  ['# foo:start', '# foo:stop', 'foo'],
  ['# FooHostsBegin', '# FooHostsEnd', 'FooHosts'],
  ['# startFoo', '# endFoo', 'Foo'],
  ['# foo begin id=1', '# foo end', 'foo'],
  ['# DO NOT EDIT: begin foo', '# DO NOT EDIT: end foo', 'foo'],
  ['# >>> foo >>>', '# <<< foo <<<', 'foo'],
  ['# <<< BEGIN foo >>>', '# <<< END foo >>>', 'foo'],
  ['# ::: start foo :::', '# ::: end foo :::', 'foo'],
  ['# foo {{{', '# }}}', 'foo'],
  ['# [foo]', '# [/foo]', 'foo'],
  ['# ═══ büro start ═══', '# ═══ büro end ═══', 'büro'],
  ['# Added by Foo', '# End of Foo section', 'Foo'],
  ['# Added by Acme VPN', '# End of section', 'Acme VPN'],
  ['# My lab', '# End of my lab', 'My lab'],
  ['# front end start', '# front end end', 'front end'],
  ['# front start', '# front end', 'front'],
  ['#region foo', '#endregion', 'foo'],
  ['# region foo', '# endregion foo', 'foo'],
  ['# --- foo OPEN ---', '# --- foo CLOSE ---', 'foo'],
  ['# Anfang Labor', '# Ende Labor', 'Labor'],
  ['## foo - début ##', '## foo - fin ##', 'foo'],
  ['# 测试开始', '# 测试结束', '测试'],
  ['# fin start', '# fin end', 'fin'],
  ['# Open WebUI', '# End of Open WebUI', 'Open WebUI'],
];

test.for(['# region eu', '# fin', '# foo close'])('the heading %j does not cut a pair short', (heading) => {
  const text = `${LOCALHOST}# BEGIN foo\n::2 a\n${heading}\n::3 b\n# END\n`;
  expect(blocksIn(text)).toEqual(['foo/other 2-6']);
});

describe.each([...WRITTEN_BY_TOOLS, ...OTHER_FORMS])('%j and %j', (opening, closing, title) => {
  test.each(['\n', '\r\n'])('are a block that is left alone, with %j', (eol) => {
    const lines = (text) => text.replaceAll('\n', eol);
    const block = `${opening}\n::9   z\n::9 y\n${closing}\n`;
    const before = lines(LOCALHOST + block);
    expect(edited(before, ADD)).toBe(lines(`${LOCALHOST}::9 n\n${block}`));
    expect(edited(before, ADD, DEV)).toBe(lines(`${LOCALHOST}\n# dev\n::9 n\n${block}`));
    expect(edited(before, ['format'])).toBe(before);
    expect(blocksIn(before + lines(block))).toEqual([`${title}/other 2-5`, `${title}/other 6-9`]);
    expect(HostsDocument.parse(before).problems).toEqual([]);
  });
});

test.each([
  ['# Servers', '# End of file'],
  ['# Start of file', '# End of file'],
  ['# Start here', '# End of file'],
  ['# Start here', '# Back end'],
  ['# Start here', '# END'],
  ['# Front end', '# Back end'],
  ['# Front', '# Front end'],
  ['# Shop start page', '# Shop front end'],
  ['# foo end', '# foo start'],
  ['# foo start', '# bar end'],
  ['# restart', '# backend'],
  ['# we start these by hand', '# END'],
  ['# Added by me', '# Added by me'],
  ['# start hosts', '# end hosts'],
  ['# BEGIN HOSTS', '# END HOSTS'],
  ['### Start of the host entries ###', '### End of the host entries ###'],
  ['# start', '# end'],
  ['# ::1 start.test', '# ::1 end.test'],
  ['##########', '##########'],
])('%j and %j are no pair', (first, second) => {
  const file = (names) => `${first}\n::9 ${names}\n${second}\n`;
  expect(blocksIn(file('a'))).toEqual([]);
  expect(edited(file('a'), ADD)).toBe(file('a n'));
});

// biome-ignore format: a case a line
test.each([
  ['nested pairs are one block', 'a-start|b-start|b-end|a-end', ['a/other 1-4']],
  ['nested pairs may be alike', 'x {{{|x {{{|}}}|}}}', ['x/other 1-4']],
  ['crossed pairs are both kept', 'x start|y start|x end|y end', ['x/other 1-3', 'y/other 2-4']],
  ['a repeated opening marker starts at the first', 'x start|x start|x end', ['x/other 1-3']],
  ['a known block is listed inside a pair', 'x start|profile.on y|end|x end', ['x/other 1-4', 'y/hostctl 2-3']],
  ['a known block keeps its closing marker', 'x start|profile.on y|end', ['y/hostctl 2-3']],
  ['an exact END wins over a bare one', 'BEGIN x|END|END x', ['x/other 1-3']],
  ['a loosely closed BEGIN hides nothing below', 'BEGIN x 1|END x|profile.on y|end', ['x/other 1-2', 'y/hostctl 3-4']],
  ['our header takes our closing line', 'x|begin x|end x', ['x/hostwright 1-3']],
  ['our title may hold such words', 'start page|end start page', ['start page/hostwright 1-2']],
  ['a pair may share our title', 'begin x|end x|x|end x', ['x/other 1-2', 'x/hostwright 3-4']],
])('%s', (_, comments, blocks) => {
  const text = comments.split('|').map((comment) => `# ${comment}\n`).join('');
  expect(blocksIn(text)).toEqual(blocks);
  expect(HostsDocument.parse(LOCALHOST + text).problems).toEqual([]);
});

// biome-ignore format: a case a line
test.each([
  ['whose header and footer look like a pair', '# x start\n::9 a\n# x end\n', { header: 'x start', footer: 'x end' }],
  ['whose footer looks like a bare end', '# x start\n# dev\n::9 a\n# END\n', { header: 'dev', footer: 'END' }],
  ['inside a pair', '# x-start\n# dev\n::9 a\n# end dev\n# x-end\n', DEV],
  ['open inside a pair', '# x-start\n# dev\n::9 a\n# x-end\n', DEV],
  ['around a pair of remarks', '# dev\n::9 a\n# begin x\n# end x\n# end dev\n', DEV],
  ['around one remark of a pair', '# x start\n# dev\n::9 a\n# x end\n# end dev\n', DEV],
])('a block of ours %s can be edited', (_, before, options) => {
  expect(edited(before, ADD, options)).toBe(before.replace('::9 a', '::9 a n'));
  expect(HostsDocument.parse(LOCALHOST + before, options).problems).toEqual([]);
});

test('a note does not stand in for a lost header', () => {
  expect(() => edited('# Managed by dev\n::9 a\n# end dev\n', ADD, DEV)).toThrow('has a closing line but no header');
});

test('a new line stays out of a pair that holds an unclosed marker', () => {
  const before = '# x start\n# profile.on y\n# x end\n';
  expect(edited(before, ADD)).toBe(`::9 n\n${before}`);
});
