import { expect, test } from 'vitest';
import { findHunks, NumberedLines } from '../../src/diff/hunks.ts';

const lines = (word, length) => Array.from({ length }, (_, n) => `${word}${n}\n`).join('');

test('common lines are found below a change that is too long to remember whole', () => {
  const side = (word, length) => new NumberedLines(Buffer.from(`${lines(word, length)}${lines('same', 300)}`));
  expect(findHunks(side('a', 510_000), side('b', 520_000))).toEqual([{ a: 0, aEnd: 510_000, b: 0, bEnd: 520_000 }]);
});
