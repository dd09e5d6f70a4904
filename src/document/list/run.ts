import type { Editor } from '../edit/batch.ts';
import type { Draft } from '../edit/draft.ts';
import type { LineEdit, Skipped, SkipReason } from '../edit/operation.ts';
import { eolFor } from '../edit/render.ts';
import type { Packed } from './packed.ts';

/** A list may have a million entries that change nothing. */
const MAX_SKIPPED = 100;

/** One list on its way into a draft. */
export class Run {
  readonly editor: Editor;
  readonly draft: Draft;
  readonly eol: string;
  /** Stand-ins are found in the finished bytes, which takes an encoding that extends ASCII. */
  readonly canPack: boolean;
  /** In file order. */
  readonly packed: Packed[] = [];
  /** What has been asked for names in doubt. */
  readonly edits: LineEdit[] = [];
  readonly skipped: Skipped[] = [];
  private maxSkipped = MAX_SKIPPED;

  constructor(editor: Editor, draft: Draft) {
    this.editor = editor;
    this.draft = draft;
    this.eol = eolFor(draft.source, draft.layout);
    this.canPack = !draft.source.utf16;
  }

  get listsSkipped(): boolean {
    return this.skipped.length < this.maxSkipped;
  }

  /** Takes over after lines were rewritten. An entry that is then found present may have changed one, so it is not listed. */
  following(earlier: Run): this {
    this.skipped.push(...earlier.skipped);
    this.maxSkipped = 0;
    return this;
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
