import { setImmediate as nextTurn } from 'node:timers/promises';
import { decodeTime, isValid, monotonicFactory } from 'ulid';
import { HostsError } from '../../errors.ts';
import type { Retention } from '../config/config.ts';
import type { Missed } from '../store/log.ts';
import type { Store, Writes } from '../store/store.ts';
import { Change } from './change.ts';
import type { HostEvent } from './event.ts';
import { Projection, type State } from './projection.ts';

const MAX_QUEUED = 10_000;

/** Who asks for a change. */
export interface Author {
  subject: string;
  /** Whether the call has been cancelled. */
  isGone(): boolean;
}

interface Job {
  author: Author;
  /** Decides, and returns how to answer once that is stored. */
  decide(change: Change): () => void;
  reject(error: unknown): void;
}

/** The one path of a change: decide, append, fold, publish, answer. Calls that wait together share all of it. */
export class Ledger {
  readonly projection = new Projection();
  readonly #store: Store;
  readonly #retention: Retention;
  readonly #publish: (state: State) => Promise<void>;
  readonly #newId = monotonicFactory();
  #queue: Job[] = [];
  /** Where the log was said to end. `undefined` stands for "go and look". */
  readonly #heard = new Set<number | undefined>();
  #stopWatching: (() => void) | undefined;
  #running: Promise<void> | undefined;
  #published: number | undefined;

  /** `publish` never rejects. */
  constructor(store: Store, retention: Retention, publish: (state: State) => Promise<void>) {
    this.#store = store;
    this.#retention = retention;
    this.#publish = publish;
  }

  /** Reads the log, publishes what it holds, and from then on follows what other servers add. */
  async load(): Promise<void> {
    const after = await this.#store.versions((entry, isDeleted) => this.projection.restore(entry, isDeleted));
    for await (const page of this.#store.pages(after)) this.#fold(page);
    await this.#publishNews();
    this.#stopWatching = this.#store.watch((sequence) => {
      this.#heard.add(sequence);
      this.#running ??= this.#drain();
    });
  }

  /** `decide` sees every change before it. If it throws, the others of its transaction go ahead. */
  submit<T>(author: Author, decide: (change: Change) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.#queue.length >= MAX_QUEUED)
        throw new HostsError('ERR_BUSY', 'Too many changes are waiting. Try again later.');
      this.#queue.push({
        author,
        reject,
        decide(change) {
          const result = decide(change);
          return () => resolve(result);
        },
      });
      this.#running ??= this.#drain();
    });
  }

  /** Resolves when nothing is queued or being stored. */
  async close(): Promise<void> {
    this.#stopWatching?.();
    this.#heard.clear();
    await this.#running;
  }

  async #drain(): Promise<void> {
    do {
      // Lets in the calls, and the cancellations, that have already arrived.
      await nextTurn();
      // A server hears its own commits too.
      const isBehind = [...this.#heard].some((sequence) => sequence !== this.projection.sequence);
      this.#heard.clear();
      const jobs = this.#queue.splice(0);
      // A commit catches up by itself.
      if (isBehind && jobs.length === 0) await this.#catchUp();
      const answers = jobs.length > 0 ? await this.#commit(jobs) : [];
      await this.#publishNews();
      for (const answer of answers) answer();
    } while (this.#queue.length > 0 || this.#heard.size > 0);
    this.#running = undefined;
  }

  async #catchUp(): Promise<void> {
    // The store has reported the failure, and the next poll tries again.
    const missed = await this.#store.missed(this.projection.last).catch(() => undefined);
    if (missed) this.#foldMissed(missed);
  }

  async #commit(jobs: readonly Job[]): Promise<(() => void)[]> {
    let answers: (() => void)[] = [];
    try {
      const { events } = await this.#store.commit(this.projection.last, this.#retention, (missed) => {
        this.#foldMissed(missed);
        const writes: Writes = { events: [], snapshots: [] };
        const pending = new Projection(this.projection);
        answers = jobs.map((job) => this.#decide(job, pending, writes));
        return writes;
      });
      this.#fold(events);
      return answers;
    } catch (error) {
      return jobs.map((job) => () => job.reject(error));
    }
  }

  #decide({ author, decide, reject }: Job, pending: Projection, writes: Writes): () => void {
    try {
      if (author.isGone()) throw new HostsError('ERR_CANCELLED', 'The call was cancelled.');
      const time = Date.now();
      const change = new Change(pending, {
        actor: author.subject,
        time,
        newId: () => this.#idAfter(pending.last, time),
      });
      const answer = decide(change);
      for (const event of change.events) {
        pending.apply(event);
        writes.events.push(event);
      }
      writes.snapshots.push(...change.snapshots);
      return answer;
    } catch (error) {
      // Even a refusal waits for the commit, because it may rest on another change of this transaction.
      return () => reject(error);
    }
  }

  /** Ids rise along the log, even when the last one came from a server whose clock is ahead. */
  #idAfter(last: HostEvent | undefined, time: number): string {
    const id = this.#newId(time);
    return last && id <= last.id && isValid(last.id) ? this.#newId(decodeTime(last.id) + 1) : id;
  }

  /** In one go, so that no reader sees half of a transaction. */
  #foldMissed({ events, fromStart }: Missed): void {
    if (fromStart) this.projection.clear();
    this.#fold(events);
  }

  #fold(events: readonly HostEvent[]): void {
    for (const event of events) this.projection.apply(event);
  }

  async #publishNews(): Promise<void> {
    if (this.#published === this.projection.sequence) return;
    this.#published = this.projection.sequence;
    await this.#publish(this.projection.state);
  }
}
