const CHUNK = 64 * 1024;

/** A length at which the two still agree. It may fall short by a chunk. */
export function commonPrefixLength(a: Buffer, b: Buffer): number {
  // An append and a cut leave the start where it is in memory.
  if (a.buffer === b.buffer && a.byteOffset === b.byteOffset) return Math.min(a.length, b.length);
  const limit = Math.min(a.length, b.length) - CHUNK;
  let at = 0;
  while (at <= limit && a.compare(b, at, at + CHUNK, at, at + CHUNK) === 0) at += CHUNK;
  return at;
}
