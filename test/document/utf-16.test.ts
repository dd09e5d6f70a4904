// UTF-16 is converted in pieces, whose border may fall inside a character.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bytesToUtf16, detectUtf16, textToBytes, utf16ToBytes } from '../../src/document/syntax/encoding.ts';

test('with no byte-order mark, it is known by the start of a comment in any script', () => {
  const saved = Buffer.from('# 広告\n', 'utf16le');
  expect([detectUtf16(saved), detectUtf16(saved.swap16())]).toEqual(['utf-16le', 'utf-16be']);
  expect(['#\0 a comment', '#\0\0\0\0'].map((raw) => detectUtf16(Buffer.from(raw)))).toEqual([undefined, undefined]);
});

test('any text comes back from its bytes, lone surrogates and a dangling byte too', () => {
  const lead = fc.constantFrom(0, 16_380, 16_383, 32_762, 32_767).map((length) => 'x'.repeat(length));
  const rest = fc.array(fc.constantFrom('a', 'é', '€', '😀', '\ud83d', '\ude00', '\n'), { minLength: 4 });
  const law = (start, characters, order, dangling) => {
    const text = start + characters.join('');
    const whole = Buffer.from(text, 'utf16le');
    const saved = Buffer.concat([order === 'utf-16le' ? whole : whole.swap16(), dangling]);
    const bytes = utf16ToBytes(saved, order);
    expect(bytes.equals(textToBytes(text))).toBe(true);
    expect(bytesToUtf16(bytes, order, dangling).equals(saved)).toBe(true);
  };
  const dangling = fc.constantFrom(Buffer.alloc(0), Buffer.from([0xd8]));
  fc.assert(fc.property(lead, rest, fc.constantFrom('utf-16le', 'utf-16be'), dangling, law), {
    seed: 15,
    numRuns: 600,
  });
});
