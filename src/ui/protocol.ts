// What the page and its server say to each other. It holds types alone, so both can import it.
import type { Problem } from '../document/check/problem.ts';
import type { SeenLine } from '../document/operation.ts';

export type { Problem };

export interface Tally {
  on: number;
  off: number;
}

export interface BlockInfo extends Tally {
  title: string;
  /** Who writes it, unless it is a person's. */
  owner?: string | undefined;
}

export interface State {
  /** Grows whenever an answer about the file may have changed. */
  version: number;
  file: string;
  /** Why the file cannot be read. */
  error?: string | undefined;
  /** Why a write will fail. */
  readOnly?: string | undefined;
  /** It fails only for want of rights, which the call `rights` would ask for. */
  mayAsk?: boolean;
  /** What a write will ask of the user, until it has. */
  willAsk?: string | undefined;
  /** Missing until the entries have been counted. */
  census?: (Tally & { blocks: BlockInfo[] }) | undefined;
  /** Missing until the file has been checked. */
  problems?: number | undefined;
}

export interface Filter {
  text?: string | undefined;
  enabled?: boolean | undefined;
  family?: 4 | 6 | undefined;
  block?: string | undefined;
}

export interface Range {
  offset: number;
  limit: number;
  /** Take the time to count all that there is. */
  whole?: boolean;
}

export interface Slice<Item> {
  items: Item[];
  total: number;
  /** There may be more than `total`. */
  partial?: boolean;
}

export type EntryStatus = 'off' | 'unchecked' | 'wins' | 'shadowed' | 'duplicate' | 'broken';

export interface Row {
  seen: SeenLine;
  ip: string;
  names: string[];
  /** How many more names the line has. */
  more: number;
  enabled: boolean;
  comment?: string | undefined;
  block?: string | undefined;
  owner?: string | undefined;
  verdict: EntryStatus;
  problems: Problem[];
}

export type Token = [kind: 'address' | 'name' | 'comment' | 'off' | 'marker' | 'plain', text: string];

export interface TextLine {
  number: number;
  tokens: Token[];
  verdict?: EntryStatus | undefined;
  problems: Problem[];
}

/** What was typed into the form of an entry. An edit leaves out what stays. */
export interface Fields {
  ip?: string;
  names?: string;
  comment?: string;
  block?: string;
}

export interface Validation {
  faults: Fields;
  /** Set if the line of the form has changed. `now` is the entry that took its place. */
  conflict?: { now?: Row | undefined };
}

export type Action = { force?: boolean } & (
  | { type: 'add'; fields: Fields }
  | { type: 'edit'; seen: SeenLine; fields: Fields }
  | { type: 'switch'; seen: SeenLine; enabled: boolean }
  | { type: 'delete'; seen: SeenLine }
  | { type: 'prefer'; ip: string; names: string[] }
  | { type: 'switch-block'; block: string; enabled: boolean }
  | { type: 'only-block' | 'delete-block'; block: string }
  | { type: 'format' | 'undo' }
  | { type: 'restore'; id: string }
);

/** The query of an import. Its body is the list, or the URL of one. */
export interface ImportOptions {
  from: 'bytes' | 'url';
  /** The name of the file, whose extension may tell its format. */
  name?: string;
  block?: string;
  mode: 'merge' | 'replace';
  /** The address for bare names. */
  ip?: string;
  skipInvalid?: 'yes';
  force?: 'yes';
}

export interface DiffLine {
  sign: '+' | '-' | ' ' | 'gap';
  /** In the old file for `-`, else in the new one. */
  number: number;
  text: string;
}

export interface Diff {
  lines: DiffLine[];
  /** There is more than this. */
  clipped: boolean;
}

export interface Outcome {
  changed: boolean;
  summary: string;
  warnings: string[];
}

export interface Proposal extends Outcome {
  id: number;
  diff: Diff;
}

export interface Version {
  id: string;
  time: string;
  size: number;
  synced: boolean;
}

export interface Failure {
  code: string;
  message: string;
  /** The same request with `force` would get past it. */
  forceable?: boolean;
  /** The same request would get past it after the call `rights`. */
  needsRights?: boolean;
}

/** Each is a POST of JSON to its name. */
export interface Calls {
  entries(request: Range & { filter: Filter }): Slice<Row>;
  text(request: Range): Slice<TextLine>;
  problems(request: Range): Slice<TextLine>;
  validate(request: { fields: Fields; seen?: SeenLine | undefined }): Validation;
  change(action: Action): Outcome;
  propose(action: Action): Proposal;
  accept(request: { id: number }): Outcome;
  history(request: object): Version[];
  step(request: { id: string }): Diff & { mixed: boolean };
  flush(request: object): Outcome;
  rights(request: object): Outcome;
}
