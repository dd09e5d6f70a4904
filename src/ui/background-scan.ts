// Counts the entries and finds the problems of the whole file. A large one is scanned in short turns, between the page's requests.
import type { Layout } from '../document/blocks/layout.ts';
import type { Outline, Region } from '../document/blocks/outline.ts';
import { problemsInPieces } from '../document/check/problems.ts';
import { Results } from '../document/query/results.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import type { Source } from '../document/syntax/source.ts';
import { isBroken } from './matches.ts';
import { ProblemStore } from './problem-store.ts';
import type { BlockInfo, State } from './protocol.ts';

const TURN = 8;
const SMALL_BYTES = 128 * 1024;
const ENTRIES_PER_STEP = 4096;

interface Subject {
  source: Source;
  outline: Outline;
  layout: Layout;
  ownerOf(region: Region): string | undefined;
}

export class BackgroundScan {
  counts: State['census'];
  problems: ProblemStore | undefined;
  readonly #subject: Subject;
  readonly #onProgress: () => void;
  #steps: Generator<void> | undefined;

  constructor(subject: Subject, onProgress: () => void) {
    this.#subject = subject;
    this.#onProgress = onProgress;
  }

  get isQuick(): boolean {
    return this.#subject.source.end <= SMALL_BYTES;
  }

  /** Does all of it at once. */
  finish(): void {
    Array.from(this.#run());
  }

  /** Begins in `delay` ms, unless it is done or under way. */
  start(delay: number): void {
    if (this.problems || this.#steps) return;
    this.#steps = this.#run();
    setTimeout(() => this.#turn(), delay).unref();
  }

  stop(): void {
    this.#steps = undefined;
  }

  #turn(): void {
    if (!this.#steps) return;
    const { counts } = this;
    for (const end = performance.now() + TURN; this.#steps && performance.now() < end; ) {
      if (this.#steps.next().done) this.stop();
    }
    if (this.counts !== counts || this.problems) this.#onProgress();
    if (this.#steps) setImmediate(() => this.#turn());
  }

  *#run(): Generator<void> {
    if (!this.counts) yield* this.#count();
    const store = new ProblemStore();
    for (const piece of problemsInPieces(this.#subject.source, this.#subject.layout)) yield store.add(piece);
    this.problems = store.seal();
  }

  *#count(): Generator<void> {
    const { source, outline, ownerOf } = this.#subject;
    const blocks = new Map<string, BlockInfo>();
    for (const region of outline.regions) {
      blocks.set(region.title, { title: fromRaw(region.title), owner: ownerOf(region), on: 0, off: 0 });
    }
    const all = { on: 0, off: 0, broken: 0 };
    for (const results = new Results(source, outline, { others: isBroken }); results.next(); ) {
      const state = results.cursor.count === 0 ? 'broken' : results.cursor.enabled ? 'on' : 'off';
      const title = outline.at(results.cursor.start)?.title;
      const block = title === undefined ? undefined : blocks.get(title);
      if (block && state !== 'broken') block[state]++;
      if (++all[state] % ENTRIES_PER_STEP === 0) yield;
    }
    this.counts = { ...all, blocks: [...blocks.values()] };
  }
}
