import { inBlock, type Layout } from '../blocks/layout.ts';
import { mendBlock } from '../blocks/mend.ts';
import { Outline } from '../blocks/outline.ts';
import { headingError, headingIn, headingWarning, trespassWarnings } from '../blocks/ownership.ts';
import { guardLocalhost, mentionsLocalhost } from '../check/localhost.ts';
import { unjudgedWarnings, unmetWishes } from '../check/verify.ts';
import { encodingWarnings, generatorWarnings, markWarnings } from '../check/warnings.ts';
import { format } from '../format/format.ts';
import { fromRaw } from '../syntax/encoding.ts';
import { Pieces } from '../syntax/pieces.ts';
import { assertFits, Source, type Splice } from '../syntax/source.ts';
import { type Changes, changesBetween, changesOfAdding, noChanges } from './changes.ts';
import { Draft } from './draft.ts';
import type { Edit, ListEdit, Replace, Skipped, SkipReason, Warning } from './operation.ts';
import { splicesOf } from './render.ts';
import { maySweep, withSweep } from './sweep.ts';
import { addTally, type Tally, tallier } from './tally.ts';
import { markThrong } from './throng.ts';
import { applyEdit } from './verbs/apply.ts';
import { Wishes } from './wishes.ts';

export interface Edited {
  /** The very buffer that came in, if nothing differs. */
  readonly bytes: Buffer;
  /** The same in pieces, if something differs and reading `bytes` would make a copy. */
  readonly parts?: readonly Buffer[] | undefined;
  changes: Changes;
  skipped: Skipped[];
  warnings: Warning[];
}

export interface BatchOptions {
  /** Refuse to take `localhost` away, and to replace what stands under a person's heading. */
  guard?: boolean | undefined;
  /** The last replace of each block by the same writer. It shows where a block that has lost a marker line ends. */
  replaced?: readonly Replace[] | undefined;
  /** The list with which the same writer replaced the block, if that was its last operation. */
  listed?: ListEdit | undefined;
  /** Whether a sync writes the block with this title, which its user chose. */
  isSynced?: ((title: string) => boolean) | undefined;
  /** Memory that the file's bytes start, and whose rest an append may use. */
  room?: Buffer | undefined;
}

/** Applies operations in order. Throws `ERR_NOT_TEXT`, `ERR_TOO_LARGE`, `ERR_BROKEN_BLOCK` and the guard's errors. */
export function applyBatch(
  original: Buffer,
  layout: Layout,
  edits: readonly Edit[],
  options: BatchOptions = {},
): Edited {
  if (edits.length === 0) return { bytes: original, changes: noChanges(), skipped: [], warnings: [] };
  const source = new Source(original, options.room);
  const editor = new Editor(source, layout, options, edits.length);
  editor.sweeps = maySweep(edits);
  const skipped: Skipped[] = [];
  for (const operation of edits) {
    const reason = editor.apply(operation);
    if (reason) skipped.push({ operation, reason });
  }
  let after = editor.finish();
  // A later draft may have taken back all that an earlier one did.
  if (editor.source !== source && after.equals(original)) after = new Pieces([original]);
  const warnings = warningsOf(editor, source, after, edits, options);
  const changes = after.is(original) ? noChanges() : changesOf(editor);
  for (const tally of editor.tallies) addTally(changes, tally);
  return editedTo(after, { changes, skipped, warnings });
}

export function editedTo(after: Pieces, outcome: Omit<Edited, 'bytes' | 'parts'>): Edited {
  return {
    get bytes() {
      return after.bytes;
    },
    parts: after.parts.length > 1 ? after.parts : undefined,
    ...outcome,
  };
}

function changesOf({ texts: { old, fresh }, appended }: Editor): Changes {
  return old === '' && appended !== undefined ? changesOfAdding(fresh, appended) : changesBetween(old, fresh);
}

/** Judges the finished file, of which `excerpt` has all lines that matter. Throws `ERR_TOO_LARGE` and the guard's errors. */
export function warningsOf(
  editor: Editor,
  source: Source,
  after: Pieces,
  edits: readonly Edit[],
  options: BatchOptions,
  excerpt = after,
): Warning[] {
  assertFits(after.length);
  const warnings = encodingWarnings(source);
  const unmet = unmetWishes(editor.inPlace ?? excerpt, editor.wishes, edits);
  if (!after.is(source.original)) {
    if (options.guard && editor.touchedLocalhost) guardLocalhost(source, excerpt);
    warnings.push(...editor.warnings);
    if (!unmet.some(({ line }) => line === 1)) warnings.push(...markWarnings(source, after));
  }
  return warnings.concat(unmet, unjudgedWarnings(editor.wishes));
}

/** The raw text that splices replace. One range, which may be a whole block, is not copied. */
function textUnder(splices: readonly Splice[], source: Source): string | Buffer {
  const [first, second] = splices.filter(({ start, end }) => start < end);
  if (first && !second) return source.bytes.subarray(first.start, first.end);
  return splices.map(({ start, end }) => source.raw(start, end)).join('');
}

/** Whether the splices only rewrite lines, one for one. A last line with no line end may gain one. */
function keepsLines({ source, splitLines, tail, notes, marks }: Draft, splices: readonly Splice[]): boolean {
  if (
    splitLines.length + tail.length > 0 ||
    notes ||
    (marks && !marks.name) ||
    source.bytes[source.end - 1] !== source.newline
  )
    return false;
  return splices.every(({ start, end, text }) => (start === end) === (text === ''));
}

/** Carries operations from draft to draft. A draft serves one block, and ends where the whole text is needed. */
export class Editor {
  readonly wishes = new Wishes();
  /** About the changes that have been settled. */
  readonly warnings: Warning[] = [];
  /** The text that went and the text that came. What one draft wrote and a later one took back is in both. */
  readonly texts: { old: string | Buffer; fresh: string } = { old: '', fresh: '' };
  /** The changes that were counted, which `texts` leaves out. */
  readonly tallies: Tally[] = [];
  /** How many names the lines at the insertion points have, unless `texts` has other new lines too. */
  appended: number | undefined = 0;
  touchedLocalhost = false;
  /** The only draft, if each line is still where it was. It then answers for the new file, which need not be read. */
  inPlace: Draft | undefined;
  /** A caller that compares the bytes itself spares a copy of all that went. */
  needsOldText = true;
  /** What `maySweep` says of the operations to come. */
  sweeps = false;

  readonly #layout: Layout;
  readonly #options: BatchOptions;
  readonly #expected: number;
  #source: Source;
  /** The file as of the last `settle`. Reading it into a source can wait, and is seldom needed. */
  #content: Pieces;
  #draft: Draft | undefined;
  #block: string | undefined;
  #applied = 0;
  #drafts = 0;
  #last: Edit | undefined;

  constructor(source: Source, layout: Layout, options: BatchOptions = {}, expected = 0) {
    this.#source = source;
    this.#content = new Pieces([source.original]);
    this.#layout = layout;
    this.#options = options;
    this.#expected = expected;
  }

  /** What the last draft was made from. */
  get source(): Source {
    return this.#source;
  }

  /** The draft that an operation is to change. */
  draftFor(edit: Edit): Draft {
    const block = 'block' in edit ? edit.block : undefined;
    if (block !== this.#block) this.settle();
    this.#block = block;
    const draft = this.#draft ?? this.#open(edit);
    if (edit.type === 'replace' && draft.heading) throw headingError(draft.source, draft.heading);
    return draft;
  }

  /** Says why the operation changed nothing. */
  apply(edit: Edit): SkipReason | undefined {
    const draft = this.draftFor(edit);
    this.#applied++;
    this.#last = edit;
    if (edit.type !== 'format') {
      if (this.sweeps && this.#expected === 1) markThrong(draft, edit);
      return this.sweeps ? withSweep(draft, edit, () => applyEdit(draft, edit)) : applyEdit(draft, edit);
    }

    const before = this.settle();
    const formatted = format(before, draft.layout, edit.sort);
    if (formatted === undefined) return 'not-found';
    this.#content = new Pieces([formatted]);
    return formatted.equals(before) ? 'no-change' : undefined;
  }

  /** The file with all changes so far. */
  settle(): Buffer {
    return this.#settle(undefined).bytes;
  }

  /** The same, when no operation will follow. */
  finish(): Pieces {
    return this.#settle(this.#applied === 1 ? this.#last : undefined);
  }

  #settle(only: Edit | undefined): Pieces {
    const draft = this.#draft;
    if (!draft) return this.#content;
    this.#draft = undefined;
    const { source, outline, heading } = draft;
    const tally: Tally = {};
    const { splices, untallied, eol } = splicesOf(draft, tallier(only, tally));
    this.tallies.push(tally, draft.marks?.tally ?? {});
    const isFirst = this.#drafts++ === 0 && this.#last?.type !== 'format';
    this.inPlace = isFirst && keepsLines(draft, splices) && !draft.names.isNarrowed ? draft : undefined;
    this.#content = source.spliceInPieces(splices, eol);
    if (this.#content.is(source.original)) return this.#content;

    const going = this.needsOldText || this.#options.guard ? untallied : [];
    const old = textUnder(going, source);
    const fresh = untallied.map(({ text }) => text).join('');
    const { texts, appended } = this;
    const onlyAppends = appended !== undefined && !draft.notes && draft.splitLines.length === 0;
    this.appended = onlyAppends
      ? draft.tail.reduce((sum, { count, gone }) => sum + (gone ? 0 : count), appended)
      : undefined;
    if (old !== '') texts.old = texts.old === '' ? old : texts.old.toString('latin1') + eol + old.toString('latin1');
    texts.fresh += texts.fresh && fresh ? eol + fresh : fresh;
    this.touchedLocalhost ||=
      this.#options.guard === true &&
      ((draft.marks !== undefined && !draft.marks.name) || [old, fresh].some(mentionsLocalhost));
    const warnings = [...generatorWarnings(source, outline), ...trespassWarnings(draft, splices)];
    if (heading) warnings.push(headingWarning(source, heading));
    const said = new Set(this.warnings.map(({ message }) => message));
    for (const warning of warnings) {
      if (!said.has(warning.message)) this.warnings.push(warning);
      said.add(warning.message);
    }
    return this.#content;
  }

  #open(first: Edit): Draft {
    const layout = this.#block === undefined ? this.#layout : inBlock(this.#layout, this.#block);
    let outline = this.#outlineOf(this.#content.bytes, layout);
    if (first.type === 'replace') {
      const earlier = this.#options.replaced?.find(({ block }) => block === first.block);
      const mended = mendBlock(this.#source, outline, layout, first, earlier);
      if (!this.#content.is(mended)) {
        const message = `A marker line of block "${fromRaw(layout.header ?? '')}" was missing, and has been put back.`;
        this.warnings.push({ code: 'marker-restored', message });
        outline = this.#outlineOf(mended, layout);
      }
    }
    const heading = this.#options.guard ? headingIn(this.#source, outline) : undefined;
    const { isSynced } = this.#options;
    this.#draft = new Draft(this.#source, { layout, outline, heading, wishes: this.wishes, isSynced }, this.#expected);
    return this.#draft;
  }

  #outlineOf(bytes: Buffer, layout: Layout): Outline {
    if (bytes !== this.#source.original) this.#source = new Source(bytes);
    this.#content = new Pieces([bytes]);
    return new Outline(this.#source, layout);
  }
}
