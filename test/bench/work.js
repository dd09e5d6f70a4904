// The commands that are measured. Each is a function from a size to the hosts file, the arguments, the list that it
// reads if any, and a cheap check of the result that holds for any layout.
import { statSync } from 'node:fs';
import { addressOf, blockedName } from './entries.js';
import { sample } from './files.js';

/** The address on the first line with the name, `off` if that line is disabled, or `absent`. */
function stateOf(text, name) {
  const at = text.indexOf(name);
  if (at < 0) return 'absent';
  const line = text.slice(text.lastIndexOf('\n', at) + 1, at);
  return line.startsWith('#') ? 'off' : /^\S+/.exec(line)[0];
}

const leaves =
  (state, ...names) =>
  ({ text }) =>
    names.every((name) => stateOf(text, name) === state) && stateOf(text, 'localhost') === '127.0.0.1';
const prints =
  (...names) =>
  ({ printed }) =>
    names.every((name) => printed.includes(name));

const middle = (size) => blockedName(size >> 1);
const spread = (size) => [blockedName(0), middle(size), blockedName(size - 1)];
const onFile = (kind, size, args, isDone) => ({ file: sample(kind, size), args, isDone });
const onBlocklist = (size, args, isDone) => onFile('blocklist', size, args, isDone);
const withList = (file, verb, list, isDone, flags = []) => ({ file, list, args: [verb, list, ...flags], isDone });
const blocklist = (size) => sample('blocklist', size);

export const EVERYDAY = {
  '`add`': (size) => onBlocklist(size, ['add', '10.9.9.9', 'new.test'], leaves('10.9.9.9', 'new.test')),
  '`add` to 0.0.0.0': (size) => onBlocklist(size, ['add', '0.0.0.0', 'new.test'], leaves('0.0.0.0', 'new.test')),
  '`has`': (size) => onBlocklist(size, ['has', middle(size)], prints(middle(size))),
  '`ls`': (size) => onBlocklist(size, ['ls'], prints(...spread(size))),
  '`rm` of a name': (size) => onBlocklist(size, ['rm', middle(size)], leaves('absent', middle(size))),
  '`rm` of an address': (size) => onBlocklist(size, ['rm', '0.0.0.0'], leaves('absent', ...spread(size))),
  '`on` of a name': (size) => onFile('with a disabled name', size, ['on', 'off.test'], leaves('10.0.0.1', 'off.test')),
  '`on` of a block': (size) =>
    onFile('disabled block', size, ['on', '--block', 'ads'], leaves('0.0.0.0', ...spread(size))),
  '`off` of a name': (size) => onBlocklist(size, ['off', middle(size)], leaves('off', middle(size))),
  '`off` of a block': (size) => onFile('block', size, ['off', '--block', 'ads'], leaves('off', ...spread(size))),
  '`apply`, the first time': (size) =>
    withList(blocklist(0), 'apply', blocklist(size), leaves('0.0.0.0', ...spread(size))),
  '`apply` that changes nothing': (size) =>
    withList(blocklist(size), 'apply', blocklist(size), ({ text }) => text.length === statSync(blocklist(size)).size),
  '`apply --replace`, a refresh': (size) => {
    const isDone = (result) => leaves('0.0.0.0', ...spread(size))(result) && leaves('absent', 'old0.test')(result);
    return withList(sample('outdated block', size), 'apply', blocklist(size), isDone, ['--block', 'ads', '--replace']);
  },
  '`unload`': (size) => withList(blocklist(size), 'unload', blocklist(size), leaves('absent', ...spread(size))),
  '`check`': (size) => onFile('with a duplicate', size, ['check'], prints('twice.test')),
  '`fmt`': (size) => {
    const isDone = (result) => result.text.split('twice.test').length === 2 && leaves('0.0.0.0', middle(size))(result);
    return onFile('with a duplicate', size, ['fmt'], isDone);
  },
};

export function moveEveryName(size) {
  return withList(blocklist(size), 'apply', sample('another address', size), leaves('0.0.0.1', ...spread(size)));
}

/** `size` counts names. A fifth of them match, so every line is split. */
export function matchOnPackedLines(size) {
  const isDone = (result) => leaves('off', blockedName(0))(result) && leaves('0.0.0.0', blockedName(1))(result);
  return onFile('nine names a line', Math.ceil(size / 9), ['off', '--match', '.com'], isDone);
}

/** Inputs on which a search inside a loop would show. */
export const QUADRATIC_RISKS = {
  '`edit --name` of a name on N lines': (size) => {
    const isDone = (result) => leaves('10.0.0.1', 'new.test')(result) && leaves('absent', 'many.test')(result);
    return onFile('one line repeated', size, ['edit', 'many.test', '--name', 'new.test'], isDone);
  },
  '`apply` of N addresses for one name': (size) => {
    const isDone = ({ text }) => text.includes(addressOf(size - 1));
    return withList(blocklist(0), 'apply', sample('one name at many addresses', size), isDone, ['--quiet']);
  },
  '`apply` of a list of N names on one line': (size) =>
    withList(blocklist(0), 'apply', sample('one line', size), leaves('0.0.0.0', ...spread(size))),
  '`unload` from a file of N names on one line': (size) =>
    withList(sample('one line', size), 'unload', blocklist(size), leaves('absent', ...spread(size))),
  '`off --match` in a file of N names on one line': (size) =>
    onFile('one line', size, ['off', '--match', '.com'], leaves('off', blockedName(0))),
  '`add --comment` of N/100 names to N lines': (size) => {
    const names = Array.from({ length: Math.ceil(size / 100) }, (_, n) => `new${n}.test`);
    return onBlocklist(size, ['add', '10.9.9.9', ...names, '--comment', 'note'], leaves('10.9.9.9', names.at(-1)));
  },
};
