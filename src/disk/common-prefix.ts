const CHUNK = 64 * 1024;

/** How many leading bytes the two share. The answer may be too low by up to one chunk. */
export function commonPrefixLength(a: Buffer, b: Buffer): number {
  // Two views that start at the same memory need no comparison.
  if (a.buffer === b.buffer && a.byteOffset === b.byteOffset) return Math.min(a.length, b.length);
  const limit = Math.min(a.length, b.length) - CHUNK;
  let at = 0;
  while (at <= limit && a.compare(b, at, at + CHUNK, at, at + CHUNK) === 0) at += CHUNK;
  return at;
}
