import { readListSources } from '../disk/backups/list-sources.ts';
import { isCurrent, type Snapshot } from '../disk/read.ts';
import { resolveLinks } from '../disk/target.ts';
import { readOrNothing } from '../disk/update.ts';
import { attempt, type HostsError } from '../errors.ts';
import { hasHelper } from '../hosts/elevated-session.ts';
import { describeRights, type Rights } from '../hosts/rights.ts';
import type { Settings } from '../hosts/settings.ts';
import { syncedTitles } from '../hosts/undo.ts';
import { batchError } from '../hosts/update.ts';
import { shownUrl } from '../url.ts';
import type { BlockInfo, State } from './protocol.ts';
import { View } from './view.ts';
import { inPageWords } from './words.ts';

// A look is one `stat`. Unlike a sync's, it must also notice that the file has gone, and within a blink.
const BETWEEN_LOOKS = 150;
// The first rows get the processor to themselves.
const FIRST_SCAN_DELAY = 500;
/** From this size on, our copy of the file is dropped while a change reads its own. */
const LARGE = 8 * 1024 * 1024;

/** The file as it is now, and those who want to hear when that changes. */
export class LiveFile {
  readonly settings: Settings;
  readonly #listeners = new Set<(state: State) => void>();
  #read: { snapshot: Snapshot; view: View } | undefined;
  #error: HostsError | undefined;
  #rights: Rights | undefined;
  #looking: Promise<unknown> = Promise.resolve();
  /** The last counts are shown while a large file is counted again, so that its blocks do not blink. */
  #counts: State['census'];
  #version = 0;
  #size = 0;
  #working = 0;
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** Rejects with a `HostsError` if the file cannot be read. */
  view(): Promise<View> {
    const view = this.#looking.then(() => this.#look());
    this.#looking = view.then(
      () => {},
      () => {},
    );
    return view;
  }

  /** Looks at the file, for the sake of the listeners. */
  async refresh(): Promise<void> {
    await this.view().catch(() => {});
  }

  /** Runs work that reads a copy of the file for itself. Meanwhile the scan stops, and our copy of a large file is dropped. */
  async withScanPaused<Result>(work: () => Promise<Result>): Promise<Result> {
    this.#working++;
    this.#read?.view.scan.stop();
    if (this.#size >= LARGE) this.#read = undefined;
    try {
      return await work();
    } finally {
      await this.refresh();
      if (--this.#working === 0 && !this.#closed) this.#read?.view.scan.start(0);
    }
  }

  /** Whether writes fail for want of rights that nobody has allowed us to ask for. */
  get mayAsk(): boolean {
    return this.#needsRights && !this.settings.sudo;
  }

  /** Does what `--sudo` does, or takes that back. */
  allowRights(sudo: boolean): void {
    this.settings.sudo = sudo;
    this.announce();
  }

  watch(): void {
    this.#timer = setTimeout(async () => {
      const gaveWay = this.#working > 0 && this.#size >= LARGE;
      if (this.#listeners.size > 0 && !gaveWay) await this.refresh();
      if (!this.#closed) this.watch();
    }, BETWEEN_LOOKS);
  }

  /** Returns what ends it. */
  subscribe(listener: (state: State) => void): () => void {
    this.#listeners.add(listener);
    listener(this.#state());
    return () => this.#listeners.delete(listener);
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#timer);
    this.#read?.view.scan.stop();
  }

  async #look(): Promise<View> {
    const { file, create, layout } = this.settings;
    const now = Date.now();
    if (this.#read && attempt(() => this.#read && isCurrent(file, this.#read.snapshot))) {
      // Once its time stamp is old enough to be trusted, the content need not be compared again.
      this.#read.snapshot.takenAt = now;
      return this.#read.view;
    }
    this.#read?.view.scan.stop();
    this.#read = undefined;
    try {
      const snapshot = await readOrNothing(file, create);
      const view = new View(snapshot.bytes, layout, syncedTitles(resolveLinks(file)), () => this.announce());
      this.#rights = await describeRights(file);
      [this.#read, this.#error] = [{ snapshot, view }, undefined];
      this.#size = snapshot.bytes.length;
      if (view.scan.isQuick) view.scan.finish();
      else if (!this.#closed && this.#working === 0) view.scan.start(this.#version === 0 ? FIRST_SCAN_DELAY : 0);
      this.announce();
      return view;
    } catch (cause) {
      const known = this.#error?.message;
      this.#error = batchError(cause, 'read', this.settings);
      if (this.#error.message !== known) this.announce();
      throw this.#error;
    }
  }

  /** Tells the listeners the state. */
  announce(): void {
    this.#version++;
    const state = this.#state();
    for (const listener of this.#listeners) listener(state);
  }

  get #needsRights(): boolean {
    const way = this.#rights?.way ?? 'direct';
    return way !== 'direct' && way !== 'none';
  }

  #state(): State {
    const { file, sudo, overrideReadOnly } = this.settings;
    const { way = 'direct' } = this.#rights ?? {};
    const message = this.#rights && inPageWords(this.#rights.message);
    const { counts, problems } = this.#read?.view.scan ?? {};
    this.#counts = this.#error ? undefined : (counts ?? this.#counts);
    const sources = attempt(() => readListSources(file));
    const withSource = (block: BlockInfo): BlockInfo => {
      const url = sources?.get(block.title)?.url;
      return { ...block, source: url && shownUrl(url) };
    };
    return {
      version: this.#version,
      file,
      error: this.#error && inPageWords(this.#error.message),
      readOnly: (way === 'none' && !overrideReadOnly) || this.mayAsk ? message : undefined,
      mayAsk: this.mayAsk,
      willAsk: this.#needsRights && sudo && !hasHelper(file) ? message : undefined,
      census: this.#counts && { ...this.#counts, blocks: this.#counts.blocks.map(withSource) },
      problems: problems?.count,
    };
  }
}
