import { sha256 } from '../disk/target.ts';
import type { Changes, ChangeType } from '../document/changes/changes.ts';
import { HostsError } from '../errors.ts';
import { withElevatedSession } from '../hosts/elevated-session.ts';
import type { UpdateResult } from '../hosts/result.ts';
import { elevateEarly } from '../hosts/rights.ts';
import { type HostsOptions, type Settings, toSettings } from '../hosts/settings.ts';
import { batchError, dryRun, update } from '../hosts/update.ts';
import { platform } from '../platform/current.ts';
import type { Plan } from './actions.ts';
import { diffOf } from './diff.ts';
import type { LiveFile } from './live-file.ts';
import type { Outcome, Proposal } from './protocol.ts';

const WARNINGS_IN_REVIEW = 10;
// A notice lies over the list.
const WARNINGS_IN_NOTICE = 3;
// How long the end of the command waits for a write, which may itself be waiting for a password.
const GRACE = 3000;
const VERBS: Record<ChangeType, string> = {
  added: 'added',
  removed: 'removed',
  moved: 'moved',
  enabled: 'switched on',
  disabled: 'switched off',
  commented: 'with a new comment',
};

/** Writes the page's changes, one at a time. */
export class Changer {
  readonly #settings: Settings;
  readonly #live: LiveFile;
  #writing: Promise<unknown> = Promise.resolve();
  /** Only the last is kept, since it may hold a whole blocklist. */
  #proposed: { id: number; plan: Plan; expected: string } | undefined;
  #proposals = 0;

  constructor(settings: Settings, live: LiveFile) {
    this.#settings = settings;
    this.#live = live;
  }

  /** With `expected`, only to the content that has that SHA-256. */
  write(plan: Plan, expected?: string): Promise<Outcome> {
    const written = this.#writing.then(() =>
      this.#live.withScanPaused(async () =>
        outcomeOf(
          await update({ ...toSettings(this.#optionsOf(plan)), expected }, [plan.operation]),
          WARNINGS_IN_NOTICE,
        ),
      ),
    );
    this.#writing = written.catch(() => {});
    return written;
  }

  /** What a plan would do. It writes nothing. */
  propose(plan: Plan): Promise<Proposal> {
    return this.#live.withScanPaused(() => this.#dryRun(plan));
  }

  async #dryRun(plan: Plan): Promise<Proposal> {
    const settings = toSettings(this.#optionsOf(plan));
    const result = await dryRun(settings, [plan.operation]).catch((error: unknown) => {
      throw batchError(error, 'read', settings);
    });
    const id = ++this.#proposals;
    this.#proposed = { id, plan, expected: sha256(result.before) };
    const { warnings, ...outcome } = outcomeOf({ changed: result.changed, ...result.outcome }, WARNINGS_IN_REVIEW);
    return {
      ...outcome,
      id,
      warnings: [...(plan.notes ?? []), ...warnings],
      diff: diffOf(result.before, result.bytes),
    };
  }

  /** Writes a proposal, if the file is still what its diff started from. */
  async accept(id: number): Promise<Outcome> {
    const proposed = this.#proposed;
    if (!proposed || proposed.id !== id) {
      throw new HostsError('ERR_CONFLICT', 'That diff is out of date, so nothing was written.');
    }
    const outcome = await this.write(proposed.plan, proposed.expected);
    if (this.#proposed === proposed) this.#proposed = undefined;
    return outcome;
  }

  /** Asks now. The server's own session keeps the rights until the command ends. After a refusal, writes ask for nothing. */
  async askForRights(): Promise<Outcome> {
    const { file, overrideReadOnly } = this.#settings;
    let allowed = this.#settings.given.sudo === true;
    this.#live.allowRights(true);
    try {
      await withElevatedSession(file, (session) => elevateEarly(file, session, overrideReadOnly));
      allowed = true;
    } finally {
      this.#live.allowRights(allowed);
    }
    return { changed: false, summary: 'You can change the file until the command ends.', warnings: [] };
  }

  async flush(): Promise<Outcome> {
    const { file, sudo } = this.#settings;
    const { flushWithRights } = await import('../hosts/flush.ts');
    const caches = platform().runningCaches(file);
    for (const cache of caches) await flushWithRights(cache, file, { sudo });
    const done =
      caches.length === 0
        ? 'Found no DNS cache to flush, so a change takes effect at once.'
        : `Flushed the cache of ${caches.map(({ name }) => name).join(' and ')}.`;
    return { changed: false, summary: `${done} Browsers keep one of their own.`, warnings: [] };
  }

  async finish(): Promise<void> {
    await Promise.race([this.#writing, new Promise((resolve) => setTimeout(resolve, GRACE).unref())]);
  }

  #optionsOf({ options }: Plan): HostsOptions {
    const { given, file, sudo } = this.#settings;
    return { ...given, hostsFile: file, sudo, ...options };
  }
}

function outcomeOf({ changed, changes, warnings }: Omit<UpdateResult, 'method'>, most: number): Outcome {
  const messages = warnings.slice(0, most).map(({ message }) => message);
  if (warnings.length > most) messages.push(`… and ${warnings.length - most} more.`);
  return { changed, summary: changed ? summaryOf(changes) : 'Nothing to change.', warnings: messages };
}

function summaryOf({ counts, first }: Changes): string {
  const parts = (Object.keys(VERBS) as ChangeType[])
    .filter((type) => counts[type] > 0)
    .map((type) => {
      const only = counts[type] === 1 ? first.find((change) => change.type === type)?.name : undefined;
      return `${only ?? `${counts[type].toLocaleString('en')} names`} ${VERBS[type]}`;
    });
  return parts.join(', ') || 'Layout and comments only';
}
