import type { Cursor } from '../document/syntax/cursor.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { withoutLineEnd } from '../document/syntax/space.ts';
import type { Token } from './protocol.ts';

const MAX_BYTES = 1000;

/** Raw text of any length for the screen, with the characters spelled out that would hide or reorder others. */
export function shown(raw: string): string {
  const text = fromRaw(raw.length > MAX_BYTES ? raw.slice(0, MAX_BYTES) : raw).replace(
    /[\0-\x08\x0a-\x1f\x7f-\xa0\u200b-\u200f\u2028-\u202e\u2066-\u2069\ufeff]/g,
    (character) => `‹${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}›`,
  );
  return raw.length > MAX_BYTES ? `${text}…` : text;
}

export function highlight(line: Cursor, isMarker: boolean): Token[] {
  const text = withoutLineEnd(line.raw());
  if (!line.isEntry) return [[isMarker ? 'marker' : line.enabled ? 'plain' : 'comment', shown(text)]];
  if (!line.enabled) return [['off', shown(text)]];
  const [names, comment] = [line.ipStart + line.ip.length - line.start, line.suffixAt - line.start];
  return [
    ['address', shown(text.slice(0, names))],
    ['name', shown(text.slice(names, comment))],
    ['comment', shown(text.slice(comment))],
  ];
}
