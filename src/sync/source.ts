import type { NewEntry, Warning } from '../document/operation.ts';

/** A closed block of the hosts file. */
export interface Block {
  title: string;
  entries: readonly NewEntry[];
  /** Where its names answer. */
  urls?: readonly string[];
}

/** All that a source wants in the file. It is never a part of that, since a block that it lacks is removed. */
export interface Desired<B extends Block> {
  blocks: B[];
  warnings: Warning[];
}

/** Where names come from. It knows nothing of the file. */
export interface Source<B extends Block> {
  /** One connection: what is wanted now, and again after each change. It throws when the connection is lost. */
  watch(signal: AbortSignal): AsyncGenerator<Desired<B>>;
  /** Whether a block that is found in the file is this source's to remove. */
  manages?: (title: string) => boolean;
}
