import { Reader } from '../document/search/reader.ts';
import { detectUtf16, utf16ToBytes } from '../document/syntax/encoding.ts';
import { Source } from '../document/syntax/source.ts';
import { codeOf } from '../errors.ts';
import { BLOTTED, type HostsRecord, type LineError, readLine } from './records.ts';

/** One file of a table, which is asked again and again. */
export class TableFile extends Reader {
  readonly path: string;

  constructor(path: string, bytes: Buffer) {
    super(tolerantSource(bytes), Infinity);
    this.path = path;
  }

  *items(): Generator<HostsRecord | LineError> {
    let number = 0;
    for (const lines of this.windows()) for (const raw of lines) yield* readLine(raw, this.path, ++number);
  }
}

/** An editor must refuse a file with NUL bytes. A reader loses only the lines that hold them. */
function tolerantSource(original: Buffer): Source {
  try {
    return new Source(original);
  } catch (error) {
    if (codeOf(error) !== 'ERR_NOT_TEXT') throw error;
  }
  const utf16 = detectUtf16(original);
  const bytes = utf16 ? utf16ToBytes(original, utf16) : Buffer.from(original);
  const newline = bytes.includes('\n') ? '\n' : '\r';
  for (let nul = bytes.indexOf(0); nul !== -1; nul = bytes.indexOf(0, nul)) {
    const end = bytes.indexOf(newline, nul);
    bytes.fill(BLOTTED, bytes.lastIndexOf(newline, nul) + 1, end === -1 ? bytes.length : end);
  }
  return new Source(bytes);
}
