import { createHash } from 'node:crypto';
import { commonPrefixLength } from '../common-prefix.ts';

type Parts = readonly Buffer[];

/** The SHA-256 of `base`, then of each variant. What one shares with the start of `base` is hashed once. */
export function hashVariants(base: Parts, variants: readonly Parts[]): [string, ...string[]] {
  const forks = variants.map((parts, index) => ({ parts, index, shared: sharedLength(base, parts) }));
  const hash = createHash('sha256');
  const digests: string[] = [];
  let done = 0;
  for (const { parts, index, shared } of forks.sort((a, b) => a.shared - b.shared)) {
    for (const piece of between(base, done, shared)) hash.update(piece);
    done = shared;
    const fork = hash.copy();
    for (const piece of between(parts, shared)) fork.update(piece);
    digests[index] = fork.digest('hex');
  }
  for (const piece of between(base, done)) hash.update(piece);
  return [hash.digest('hex'), ...digests];
}

function sharedLength(base: Parts, variant: Parts): number {
  let length = 0;
  for (const [index, part] of base.entries()) {
    const other = variant[index];
    const shared = other ? commonPrefixLength(part, other) : 0;
    length += shared;
    if (shared !== part.length || shared !== other?.length) break;
  }
  return length;
}

function between(parts: Parts, from: number, to = Infinity): Buffer[] {
  let end = 0;
  return parts.map((part) => {
    const start = end;
    end += part.length;
    return part.subarray(Math.max(0, from - start), Math.max(0, to - start));
  });
}
