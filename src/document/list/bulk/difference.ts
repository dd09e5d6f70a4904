import { type Changes, changesBetween } from '../../edit/changes.ts';
import type { Cursor } from '../../syntax/cursor.ts';
import type { Pieces } from '../../syntax/pieces.ts';
import { release } from '../../syntax/release.ts';
import type { Source } from '../../syntax/source.ts';
import { Writer } from '../text.ts';

/** The lines that went and those that came, while they are few enough that copies cost less than to compare the files. */
export class Difference {
  private readonly source: Source;
  private texts: { gone: Writer; come: Writer } | undefined;

  constructor(source: Source) {
    this.source = source;
    this.texts = { gone: new Writer(source.end >> 1), come: new Writer(source.end >> 1) };
  }

  /** Takes what `Rewrite.put` does. */
  put({ bytes, start, end }: Cursor, head: string, from: number): void {
    if (!this.texts) return;
    const { gone, come } = this.texts;
    gone.copy(bytes, start, end);
    come.write(head);
    come.copy(bytes, from, end);
    if (gone.length <= this.source.end >> 2) return;
    for (const text of [gone, come]) if (text.hasCopied) release(text.bytes());
    this.texts = undefined;
  }

  changes(added: Buffer, after: Pieces): Changes {
    const { texts, source } = this;
    if (texts) return changesBetween(texts.gone.bytes(), [texts.come.bytes(), added]);
    return changesBetween(source.bytes.subarray(source.start), after.slice(source.start));
  }
}
