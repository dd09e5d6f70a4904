// The text of a line or of a block's body, for the forms that edit it.
import { OURS } from '../document/blocks/outline.ts';
import { bodyDigest } from '../document/rewrite/block.ts';
import { editableText } from '../document/rewrite/typed-lines.ts';
import { fromRaw } from '../document/syntax/encoding.ts';
import { HostsError, invalid, quote } from '../errors.ts';
import type { Calls } from './protocol.ts';
import type { View } from './view.ts';

// It must fit in a call on its way back, and in a text area.
const MAX_BYTES = 512 * 1024;

export function sourceOf(view: View, request: Parameters<Calls['source']>[0]): ReturnType<Calls['source']> {
  const { source, outline } = view;
  const textOf = (from: number, to: number): string => {
    if (to - from <= MAX_BYTES) return editableText(source, from, to);
    throw new HostsError('ERR_TOO_LARGE', 'That is over 512 KiB, which is too much to edit as text here.');
  };
  if ('seen' in request) {
    const start = view.startOfSeen({ ...request.seen });
    return { text: textOf(start, source.lineEnd(start)).slice(0, -1), digest: request.seen.digest };
  }
  const block = outline.regions.find(({ title, tool }) => tool === OURS && fromRaw(title) === request.block);
  if (!block) throw invalid(`There is no block ${quote(request.block)}.`);
  return { text: textOf(block.bodyStart, block.bodyEnd), digest: bodyDigest(source, block) };
}
