// White space, line ends and comments in raw text.

export const LF = 10;
export const CR = 13;
export const SPACE = 32;
export const HASH = 35;

/** What C's `isspace` accepts, which is what resolvers split on. */
export function isSpace(code: number): boolean {
  return code === SPACE || (code >= 9 && code <= CR);
}

function skipSpace(raw: string): number {
  let at = 0;
  while (at < raw.length && isSpace(raw.charCodeAt(at))) at++;
  return at;
}

/** Not `String.trim`, which would take the byte A0 out of a UTF-8 character. */
export function trimSpace(raw: string): string {
  let end = raw.length;
  while (end > 0 && isSpace(raw.charCodeAt(end - 1))) end--;
  return raw.slice(skipSpace(raw), end);
}

export function isBlank(raw: string): boolean {
  return skipSpace(raw) === raw.length;
}

/** The text after `#`, if only white space stands before it. */
export function commentText(raw: string): string | undefined {
  const at = skipSpace(raw);
  return raw.charCodeAt(at) === HASH ? trimSpace(raw.slice(at + 1)) : undefined;
}

export function lineEndOf(raw: string): string {
  const last = raw.charCodeAt(raw.length - 1);
  if (last === LF) return raw.charCodeAt(raw.length - 2) === CR ? '\r\n' : '\n';
  return last === CR ? '\r' : '';
}

export function withoutLineEnd(raw: string): string {
  return raw.slice(0, raw.length - lineEndOf(raw).length);
}
