import type { Editor } from '../edit/batch.ts';
import type { Draft } from '../edit/draft.ts';
import type { Edit, LineEdit, Skipped, SkipReason } from '../edit/operation.ts';
import { eolFor } from '../edit/render.ts';
import type { Source } from '../syntax/source.ts';
import { Packed } from './packed.ts';

/** A list may have a million entries that change nothing. */
const MAX_SKIPPED = 100;
const NO_EDIT: Edit = { type: 'remove', ip: '*', names: [], disabled: false };

/** One list on its way into a draft. Stand-ins are found in the finished bytes, so the file's encoding must extend ASCII. */
export class Run {
  editor: Editor;
  draft: Draft;
  readonly eol: string;
  /** In file order. */
  readonly packed: Packed[] = [];
  /** What has been asked for names in doubt. */
  readonly edits: LineEdit[] = [];
  readonly skipped: Skipped[] = [];
  private readonly editorFor: (source: Source) => Editor;

  constructor(source: Source, editorFor: (source: Source) => Editor, first = NO_EDIT) {
    this.editorFor = editorFor;
    this.editor = editorFor(source);
    this.draft = this.editor.draftFor(first);
    this.eol = eolFor(this.draft.source, this.draft.layout);
  }

  get listsSkipped(): boolean {
    return this.skipped.length < MAX_SKIPPED;
  }

  /** Drops the draft, which must have no changes, for one on a file whose entries have been rewritten. */
  restart(source: Source): void {
    this.editor = this.editorFor(source);
    this.draft = this.editor.draftFor(NO_EDIT);
  }

  /** A stand-in for whole lines, which the caller puts below those that it has. */
  pack(...pieces: Buffer[]): Packed {
    const packed = new Packed();
    packed.pieces.push(...pieces);
    this.packed.push(packed);
    return packed;
  }

  apply(edit: LineEdit): void {
    if (edit.type === 'add' || edit.type === 'set') this.edits.push(edit);
    const reason = this.editor.apply(edit);
    if (reason) this.skip(edit, reason);
  }

  skip(operation: LineEdit, reason: SkipReason): void {
    if (this.listsSkipped) this.skipped.push({ operation, reason });
  }
}
