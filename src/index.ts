// The public API of `hostwright`.
export type { Backup } from './disk/backups/backups.ts';
export type { LayoutOptions } from './document/blocks/layout.ts';
export type { Change, Changes, ChangeType } from './document/changes/changes.ts';
export type { Problem, ProblemCode } from './document/check/problem.ts';
export type {
  AddOptions,
  ApplyListOptions,
  EnableOptions,
  EntryChanges,
  FormatOptions,
  Match,
  Names,
  NewEntry,
  Operation,
  RemoveHostOptions,
  RemoveOptions,
  ReplaceOptions,
  SetOptions,
  Skipped,
  SkipReason,
  SwitchOptions,
  UndoOptions,
  Warning,
  WarningCode,
} from './document/operation.ts';
export type { Block, Entry } from './document/query/entries.ts';
export type { Family } from './document/syntax/address.ts';
export { HostsError, type HostsErrorCode } from './errors.ts';
export { HostsDocument, type Outcome } from './hosts/document.ts';
export { Hosts, Hosts as default } from './hosts/hosts.ts';
export { type Lease, type LeaseOptions, temporaryHosts } from './hosts/lease.ts';
export type { Preview, PreviewInPieces, UpdateResult } from './hosts/result.ts';
export type { HostsEvents } from './hosts/runner.ts';
export type { BackupOptions, HostsOptions } from './hosts/settings.ts';
export { type AddressClass, classifyAddress, hostnameFor } from './lookup/addresses.ts';
export { interfaceAddresses } from './lookup/interfaces.ts';
export { type ParseOptions, parseHosts } from './lookup/parse.ts';
export { defaultHostsPaths, type HostsPaths } from './lookup/paths.ts';
export type { HostsRecord, LineError } from './lookup/records.ts';
export type { Lookup } from './lookup/signature.ts';
export { type Answer, HostsTable, type QueryType, readHosts } from './lookup/table.ts';
export { type LiveHostsTable, type WatchEvents, type WatchOptions, watchHosts } from './lookup/watch.ts';
export { chromiumArgs } from './project/chromium.ts';
export { type ProjectOptions, projectNames } from './project/plan.ts';
export { type NameStatus, type ProjectStatus, projectStatus } from './project/status.ts';
export { type ProjectUpOptions, projectDown, projectUp } from './project/up.ts';
