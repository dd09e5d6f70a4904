import { checkOptions, STRING } from '../document/options.ts';
import { cursorAt } from '../document/syntax/cursor.ts';
import { invalid, quote } from '../errors.ts';
import { type Chunks, rawPieces } from './decode.ts';
import { type HostsRecord, type LineError, lineError, readLine } from './records.ts';
import { splitLines } from './split.ts';

/** Options of `parseHosts`. */
export interface ParseOptions {
  /** The name that records and errors carry. Default: a file stream's path, else `input`. */
  source?: string | undefined;
}

/**
 * Reads hosts text in constant memory, and gives its records and bad lines in order. A line over 1 MiB is skipped
 * as `too-long`. A failure of the stream is thrown as it is, and leaving the loop early closes the stream.
 */
export function parseHosts(
  input: Chunks | Uint8Array | string,
  options?: ParseOptions,
): AsyncGenerator<HostsRecord | LineError, void, undefined> {
  const { source } = checkOptions('parseHosts()', options, { source: STRING });
  const chunks = typeof input === 'string' || ArrayBuffer.isView(input) ? [input] : input;
  if (!(Symbol.asyncIterator in Object(chunks) || Symbol.iterator in Object(chunks))) {
    throw invalid(`parseHosts() expects a stream, an iterable of chunks, bytes or text, not ${quote(input)}.`);
  }
  const { path } = chunks as { path?: unknown };
  return parse(chunks, source ?? (typeof path === 'string' ? path : 'input'));
}

async function* parse(chunks: Chunks, source: string): AsyncGenerator<HostsRecord | LineError, void, undefined> {
  let line = 0;
  for await (const lines of splitLines(rawPieces(chunks))) {
    for (const raw of lines) {
      line++;
      if (raw === undefined) yield lineError('too-long', 'The line is longer than 1 MiB. Split it.', source, line);
      else for (const item of readLine(cursorAt(raw), source, line)) yield item;
    }
  }
}
