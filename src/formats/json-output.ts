// JSON may hold these as they are, but they steer a terminal or reorder what it shows.
const CONTROLS = /[\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

/** As `JSON.stringify`, with every control character escaped. */
export function toJson(value: unknown, indent?: number, replacer?: (key: string, part: unknown) => unknown): string {
  return JSON.stringify(value, replacer, indent).replace(
    CONTROLS,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** One indented array with the elements of all the pieces, none of which may be empty. */
export function* jsonArray(pieces: Iterable<readonly unknown[]>): Generator<string> {
  let before = '[';
  for (const piece of pieces) {
    yield before + toJson(piece, 2).slice(1, -2);
    before = ',';
  }
  yield before === '[' ? '[]\n' : '\n]\n';
}
