// New lines that are already bytes. A draft holds a stand-in for them, which is swapped when the file is finished.
import { Line } from '../syntax/line.ts';
import type { Pieces } from '../syntax/pieces.ts';

// No hosts file has this byte.
const STAND_IN = '\0';

export class Packed extends Line {
  /** Whole lines, with their line ends. */
  readonly pieces: Buffer[] = [];

  constructor() {
    super('', '');
  }

  override toString(): string {
    return STAND_IN;
  }
}

/** The pieces of a text, with each stand-in and its line end swapped for what the next of `packed` holds. */
export function unpack(text: Pieces, packed: readonly Packed[], eol: string): Buffer[] {
  const pieces: Buffer[][] = [];
  let from = 0;
  for (const each of packed) {
    const at = text.indexOf(STAND_IN, from);
    pieces.push(text.slice(from, at), each.pieces);
    from = at + STAND_IN.length + eol.length;
  }
  return [...pieces.flat(), ...text.slice(from)];
}
