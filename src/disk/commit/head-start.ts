// A large file's replacement is made ready while the edit is worked out. If most of it will stay, another thread copies it meanwhile.
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { attempt } from '../../errors.ts';
import { writeFully } from '../calls.ts';
import { STAGED } from '../lock/claim.ts';
import { afterPoll } from '../pause.ts';
import { READ, type Snapshot } from '../read.ts';
import { sharedStart } from '../shared-start.ts';
import type { Target } from '../target.ts';
import { pinDirectory } from './private-directory.ts';
import { forbidsRename, isAlike, replaceWith, stageWith } from './staging.ts';

/** A smaller file is written in less time than it takes to hand that over. */
export const WORTH_A_HEAD_START = 1024 * 1024;
/** A longer write would keep a signal waiting. */
const LONG_WRITE = 32 * 1024 * 1024;

/** A value that is given later. */
function deferred<T>(): { promise: Promise<T>; resolve(value: T): void } {
  let resolve: (value: T) => void = () => {};
  const promise = new Promise<T>((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

/** A staged file with the attributes of the old one. If it cannot be finished, the update stages a new one, and reports what fails then. */
export class HeadStart {
  private readonly target: Target;
  private readonly stats: fs.BigIntStats | undefined;
  private readonly directory: ReturnType<typeof pinDirectory>;
  private readonly staged: string;
  /** The attributes are on their way. */
  readonly launched = deferred<void>();
  /** The temporary file, once it has the attributes. `undefined` if it cannot have them. */
  private readonly created = deferred<string | undefined>();
  /** Whether the temporary file has its final content, and is to be synced. */
  private readonly filled = deferred<boolean>();
  private readonly staging: Promise<boolean>;
  private descriptor: number | undefined;
  private copy: { bytes: Buffer; written: Promise<number> } | undefined;
  private discarded = false;

  /** `stats` must be taken first, so that the check before the rename sees any later change to the attributes. */
  constructor(target: Target, workspace: string, stats: fs.BigIntStats | undefined) {
    this.target = target;
    this.stats = stats;
    this.directory = pinDirectory(target, workspace);
    this.staged = path.join(this.directory.path, STAGED);
    this.staging = stageWith(this.staged, target, stats, undefined, async (temporary, copied) => {
      this.launched.resolve();
      const hasAttributes = await copied;
      if (hasAttributes) this.created.resolve(temporary);
      if (!hasAttributes || !(await this.filled.promise)) throw new Error('The copy is not needed.');
    }).catch(() => {
      this.launched.resolve();
      this.created.resolve(undefined);
      return false;
    });
  }

  /** Has another thread copy the old content, if that is wanted and the head start is still good. */
  async begin({ bytes, stats }: Snapshot, withContent = false): Promise<void> {
    if (stats !== this.stats) return this.discard();
    if (!withContent) return;
    const descriptor = await this.open();
    if (descriptor === undefined) return;
    this.copy = { bytes, written: writeFrom(descriptor, bytes, 0).catch(() => 0) };
  }

  /** Makes the file hold these parts, syncs it and renames it. Answers as `commitByRename`, or `undefined` to leave it to that. */
  async commit(parts: readonly Buffer[], isSafe: () => boolean): Promise<'done' | 'outdated' | 'unfit' | undefined> {
    const size = await this.rewrite(parts).catch(() => undefined);
    this.filled.resolve(size !== undefined);
    const written = (await this.staging) ? fs.statSync(this.staged, { bigint: true }) : undefined;
    if (!written || Number(written.size) !== size || (this.stats && !isAlike(written, this.stats))) return undefined;
    // To free a large file takes as long as to read it. While it is open, the rename leaves that to the thread that closes it.
    const old = attempt(() => fs.openSync(this.target.path, READ));
    try {
      return await replaceWith(this.staged, this.target, isSafe);
    } catch (error) {
      if (this.stats && forbidsRename(error)) return 'unfit';
      throw error;
    } finally {
      // Not at once, since the file system would make the lock's removal wait for it.
      if (old !== undefined) setImmediate(() => fs.close(old, () => {}));
    }
  }

  /** Leaves the workspace empty. */
  async discard(): Promise<void> {
    if (this.discarded) return;
    this.discarded = true;
    await this.copy?.written;
    if (this.descriptor !== undefined) attempt(() => fs.closeSync(this.descriptor as number));
    this.filled.resolve(false);
    await this.staging;
    if (fs.existsSync(this.staged)) attempt(() => fs.unlinkSync(this.staged));
    this.directory.close();
  }

  private async open(): Promise<number | undefined> {
    const temporary = await this.created.promise;
    if (temporary === undefined) return undefined;
    this.descriptor ??= attempt(() => fs.openSync(temporary, fs.constants.O_WRONLY | fs.constants.O_NOFOLLOW));
    return this.descriptor;
  }

  /** Writes what differs from the copy, and returns the new size. */
  private async rewrite(parts: readonly Buffer[]): Promise<number | undefined> {
    const descriptor = await this.open();
    if (descriptor === undefined) return undefined;
    const written = (await this.copy?.written) ?? 0;
    const kept = this.copy && parts[0] ? Math.min(written, sharedStart(this.copy.bytes, parts[0])) : 0;
    let size = kept;
    for (const [index, part] of parts.entries()) {
      const fresh = index === 0 ? part.subarray(kept) : part;
      const done = fresh.length > LONG_WRITE ? await writeFrom(descriptor, fresh, size) : 0;
      writeFully(descriptor, fresh.subarray(done), size + done);
      if (Math.floor(size / LONG_WRITE) < Math.floor((size + fresh.length) / LONG_WRITE)) await afterPoll();
      size += fresh.length;
    }
    if (size < written) fs.ftruncateSync(descriptor, size);
    return size;
  }
}

/** One write by another thread. Gives how many bytes it took. */
async function writeFrom(descriptor: number, bytes: Buffer, position: number): Promise<number> {
  return (await promisify(fs.write)(descriptor, bytes, 0, bytes.length, position)).bytesWritten;
}
