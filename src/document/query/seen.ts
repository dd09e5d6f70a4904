// Finds a line again that somebody was shown, in a file that may have changed since.
import { createHash } from 'node:crypto';
import { HostsError, invalid } from '../../errors.ts';
import type { Outline } from '../blocks/outline.ts';
import type { SeenLine } from '../operation.ts';
import type { Source } from '../syntax/source.ts';
import { withoutLineEnd } from '../syntax/space.ts';

const HEAD_BYTES = 256;

function textAt(source: Source, start: number): string {
  return withoutLineEnd(source.rawLine(start));
}

function digestAt(source: Source, outline: Outline, start: number): string {
  const hash = createHash('sha256').update(`${outline.at(start)?.title ?? ''}\n${textAt(source, start)}`, 'latin1');
  return hash.digest('base64url').slice(0, 22);
}

export function seenLine(source: Source, outline: Outline, start: number): SeenLine {
  const number = source.lineNumber(start);
  return { number, head: textAt(source, start).slice(0, HEAD_BYTES), digest: digestAt(source, outline, start) };
}

export function checkSeen({ number, head, digest }: SeenLine): SeenLine {
  if (!Number.isInteger(number) || typeof head !== 'string' || head === '' || typeof digest !== 'string') {
    throw invalid('The request does not say which line it is about.');
  }
  return { number, head, digest };
}

export function changedSince({ number }: SeenLine): HostsError {
  return new HostsError('ERR_CONFLICT', `Line ${number} has changed since it was read, so nothing was written.`);
}

/** Where the line starts now, if it has its text and its block. One that has moved must not be there twice. */
export function findSeen(source: Source, outline: Outline, { number, head, digest }: SeenLine): number | undefined {
  const { bytes } = source;
  const moved: number[] = [];
  for (let at = bytes.indexOf(head, source.start, 'latin1'); at !== -1; ) {
    const isInPlace = source.lineNumber(at) === number;
    if ((isInPlace || moved.length < 2) && at === source.lineStart(at) && digestAt(source, outline, at) === digest) {
      if (isInPlace) return at;
      moved.push(at);
    }
    at = bytes.indexOf(head, source.lineEnd(at), 'latin1');
  }
  return moved.length === 1 ? moved[0] : undefined;
}
