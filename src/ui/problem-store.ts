import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Problem } from './protocol.ts';
import { firstAtLeast } from './sorted.ts';

const PER_PACK = 256;
// Above this many problems, a key would lose digits.
const PLACES = 2 ** 24;

/** The problems of a file by line. They are kept compressed, since a list that is there twice has half a million. */
export class ProblemStore {
  count = 0;
  /** The numbers of the lines that have any, in order. */
  lines = new Uint32Array();
  /** A problem's line times `PLACES`, plus its place in the packs. */
  #keys: number[] = [];
  #sorted = new Float64Array();
  readonly #packs: string[] = [];
  readonly #loose: Problem[] = [];
  #opened: { pack: number; problems: Problem[] } | undefined;

  add(problems: readonly Problem[]): void {
    for (const problem of problems.slice(0, PLACES - this.count)) {
      this.#keys.push(problem.line * PLACES + this.count++);
      if (this.#loose.push(problem) < PER_PACK) continue;
      // As a buffer, it would hold on to all of the chunk that zlib wrote it into.
      this.#packs.push(deflateRawSync(JSON.stringify(this.#loose.splice(0)), { level: 1 }).toString('latin1'));
    }
  }

  /** Ends the adding. */
  seal(): this {
    this.#sorted = Float64Array.from(this.#keys).sort();
    this.#keys = [];
    const lines = new Uint32Array(this.count);
    let length = 0;
    for (const key of this.#sorted) {
      const line = Math.floor(key / PLACES);
      if (length === 0 || lines[length - 1] !== line) lines[length++] = line;
    }
    this.lines = lines.subarray(0, length);
    return this;
  }

  of(line: number): Problem[] {
    const keys = this.#sorted;
    let low = firstAtLeast(keys.length, (at) => keys[at] as number, line * PLACES);
    const found: Problem[] = [];
    for (; (keys[low] ?? Infinity) < (line + 1) * PLACES; low++) found.push(this.#at((keys[low] as number) % PLACES));
    return found;
  }

  /** The position in `lines` of this line, or of the next that has a problem. */
  positionOf(line: number): number {
    return firstAtLeast(this.lines.length, (at) => this.lines[at] as number, line);
  }

  #at(place: number): Problem {
    const pack = Math.floor(place / PER_PACK);
    if (this.#opened?.pack !== pack) {
      const packed = this.#packs[pack];
      const problems = packed ? JSON.parse(inflateRawSync(Buffer.from(packed, 'latin1')).toString()) : this.#loose;
      this.#opened = { pack, problems };
    }
    return this.#opened.problems[place % PER_PACK] as Problem;
  }
}
