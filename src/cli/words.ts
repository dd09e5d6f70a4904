// What the words on a command line mean.

import { addressKey } from '../document/syntax/address.ts';
import { literal } from '../document/syntax/search.ts';
import { invalid } from '../errors.ts';

export { loopbackCounterpart } from '../document/syntax/address.ts';

/** Also true of a mistyped address, so that it is refused as one and not taken for a name. */
export function looksLikeAddress(word: string): boolean {
  return addressKey(word) !== undefined || /^\d+(\.\d+)+(:\d+|\/\d+)?$|^\[?[\da-f]*:[\da-f]*:/i.test(word);
}

/** Such as `10.0.0.l` or `192.168.1.x`, which are valid names, but must not be taken for one when no address is given. */
export function isMistypedAddress(word: string): boolean {
  const parts = word.split(/[.,]/);
  const numbers = parts.filter((part) => /^\d+$/.test(part)).length;
  return (
    numbers === parts.length ||
    (numbers >= 2 && numbers >= parts.length - 2 && parts.every((part) => /^(\w{0,3}|\d\w+)$/.test(part)))
  );
}

/** What a script prints for a value that it did not get. */
export function isMissingValue(word: string): boolean {
  return /^(null|undefined|none|nil|nan)$/i.test(word);
}

/** A pattern for the names that hold some text, in any letter case. */
export function containing(text: string): RegExp {
  if (text === '') throw invalid('--match needs some text. An empty one would match every name.');
  return new RegExp(literal(text), 'i');
}
