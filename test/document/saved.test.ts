import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeSaved } from '../../src/document/syntax/saved.ts';
import { runs } from './arbitraries.ts';

const SAVINGS = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
];

test('a saved text is read with LF line ends, and without the marks of Windows and DOS', () => {
  const parts = fc.array(fc.constantFrom('a', 'é', '€', '😀', '\r', '\n', '\r\n', '\ufeff', '\x1a'));
  // UTF-16 is decoded in pieces, whose border may fall inside a character.
  const lead = fc.constantFrom('', 'x'.repeat(32_760), 'x'.repeat(32_766));
  const law = (save, start, rest) => {
    const text = start + rest.join('');
    const expected = text
      .replace(/\r{1,2}\n|\r/g, '\n')
      .replace(/^\ufeff+/gm, '')
      .replace(/\x1a\n?$/, '');
    expect(decodeSaved(save(text))).toEqual({ text: expected, lossy: false });
  };
  fc.assert(fc.property(fc.constantFrom(...SAVINGS), lead, parts, law), runs(500));
});
