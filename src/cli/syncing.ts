// What `docker` and `kube` have in common: a sync once, as a dry run, or until a signal comes.
import type { Warning } from '../document/operation.ts';
import { invalid } from '../errors.ts';
import { toJson } from '../formats/json-output.ts';
import type { Block, Desired, Source } from '../sync/source.ts';
import { Target } from '../sync/target.ts';
import type { SyncResult } from '../sync/types.ts';
import { startWatcher } from '../sync/watcher.ts';
import { afterWrite } from './after-write.ts';
import { FAILED, STOP_SIGNALS } from './exit.ts';
import type { WriteFlags } from './flags.ts';
import { complain, harmless, note, plural, print, printDiff, printJson, warn } from './output.ts';
import { showProgress, stopProgress } from './progress.ts';
import { openHosts, optionsOf } from './session.ts';

export interface SyncFlags extends WriteFlags {
  allowDomain?: string[];
  watch?: boolean;
}

interface Sync<B extends Block> {
  source: Source<B>;
  /** What people call it. */
  name: string;
  /** What the flags named and the source lacks, if that is news after such a sync. */
  missing?(changed: boolean): Warning[];
  /** Asks the source once. */
  readOnce(): Promise<Desired<B>>;
  /** Completes "3 names …" for a block with its default title. */
  origin(block: B): string;
}

/** `start` may ask another program, so it runs only when the flags have passed. */
export async function runSync<B extends Block>(
  flags: SyncFlags,
  step: string,
  start: () => Sync<B> | Promise<Sync<B>>,
): Promise<void> {
  if (flags.watch && flags.dryRun) throw invalid('Give --watch or --dry-run, not both.');
  // No source may take localhost, so an empty block shows at once whether the guard will refuse every write.
  if (flags.block !== undefined)
    await openHosts({ ...flags, dryRun: true })
      .replace([])
      .preview();
  const sync = await start();
  const target = new Target(sync.source, { ...optionsOf(flags), synced: flags.watch });
  if (flags.watch) return watch(target, sync, flags);

  await showProgress(step);
  const plan = await sync.readOnce();
  const preview = flags.dryRun ? await target.preview(plan) : undefined;
  if (preview && !flags.json) printDiff(preview.diff);
  const result = preview ?? (await target.write(plan));
  result.warnings.push(...(sync.missing?.(result.changed) ?? []));
  const notFound = result.warnings.filter(({ code }) => code === 'not-found');
  if (flags.json) printJson(result);
  else if (notFound.length > 0 && !result.changed) for (const { message } of notFound) complain(message);
  else report(result, sync, flags, true, new Set());
  if (notFound.length > 0 && !result.changed) process.exitCode = FAILED;
  await afterWrite(flags, result.changed);
}

async function watch<B extends Block>(target: Target<B>, sync: Sync<B>, flags: SyncFlags): Promise<void> {
  stopProgress();
  // The handlers stay: npm passes Ctrl-C on a second time, which must not cut the clean-up short.
  const signalled = new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
  const watcher = await startWatcher(target, () => afterWrite(flags, true));
  const shown = new Set<string>();
  const show = (result: SyncResult<B>): void => {
    if (flags.json) print(`${toJson(result)}\n`);
    else report(result, sync, flags, result === watcher.initial, shown);
  };
  watcher.on('update', show).on('error', ({ message }) => complain(`${message} Still watching.`));
  watcher.on('reconnect', () => flags.quiet || note(`The ${sync.name} is back.`));
  const missing = sync.missing?.(false) ?? [];
  if (flags.json) watcher.initial.warnings = [...watcher.initial.warnings, ...missing];
  show(watcher.initial);
  for (const { message } of flags.quiet || flags.json ? [] : missing) note(`${message} Waiting for it.`);
  await signalled;
  await watcher.close();
}

/** `shown` holds the URLs that have been printed and still answer. */
function report<B extends Block>(
  { changed, blocks, warnings }: SyncResult<B>,
  { origin }: Sync<B>,
  flags: SyncFlags,
  evenIfSame: boolean,
  shown: Set<string>,
): void {
  if (flags.quiet) return;
  if (flags.dryRun) {
    if (!changed) note('Nothing would change.');
  } else if (changed || evenIfSame) {
    const counts = blocks.map((block) => {
      const names = plural(new Set(block.entries.flatMap(({ names }) => names)).size, 'name');
      return flags.block === undefined ? `${names} ${origin(block)}` : names;
    });
    print(`${changed ? 'Synced' : 'Already in sync'}: ${harmless(counts.join(', ')) || 'no names'}\n`);
    const urls = blocks.flatMap((block) => block.urls ?? []);
    print(urls.map((url) => (shown.has(url) ? '' : `  ${url}\n`)).join(''));
    shown.clear();
    for (const url of urls) shown.add(url);
  }
  for (const { message } of warnings) warn(message);
}
