import { isUtf8 } from 'node:buffer';
import { fromRawUtf8 } from '../document/syntax/encoding.ts';
import { decodeSaved, savedLines } from '../document/syntax/saved.ts';
import { HostsError } from '../errors.ts';

const PACKED: [start: string, kind: string][] = [
  ['PK\x03\x04', 'a spreadsheet or a ZIP archive'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook'],
  ['\x1f\x8b', 'compressed with gzip'],
  ['\xff\xfe\0\0', 'UTF-32'],
  ['\0\0\xfe\xff', 'UTF-32'],
];

const WEB_PAGE =
  /^\s*(<\?xml[^>]*>\s*)?<(!--|!doctype html|(html|head|body|meta|title|script|div|h1|p|br|center|pre|a)[\s/>])/i;
// A server may print a warning or a status above its page.
const PAGE_BELOW_TEXT = /^[^"]*\n[ \t]*<(!doctype html|html[\s>])/i;

/** Enough to tell the format and find the titles. */
const HEAD_BYTES = 64 * 1024;

interface Input {
  /** One character for each byte, with LF line ends. Decoded, one letter beyond Latin-1 would double its memory. */
  raw: string;
  /** Whether it has bytes of an unknown code page. */
  lossy: boolean;
}

/** Throws `ERR_NOT_TEXT`, and `ERR_BAD_INPUT` for markup. */
export function decode(bytes: Buffer): Input {
  const start = bytes.toString('latin1', 0, 4);
  const lines = savedLines(bytes);
  const kind = PACKED.find(([magic]) => start.startsWith(magic))?.[1] ?? (lines.includes(0) && 'not text, or damaged');
  if (kind) throw new HostsError('ERR_NOT_TEXT', `The input is ${kind}. Save it as hosts, JSON or CSV text in UTF-8.`);
  const markup = markupFault(bytes);
  if (markup) throw unreadable(markup);
  return { raw: lines.toString('latin1'), lossy: !isUtf8(lines) };
}

export function headOf(raw: string): string {
  return fromRawUtf8(raw.slice(0, HEAD_BYTES));
}

/** Says so if the input is a web page or XML. No line of either counts, even one that looks like an entry. */
export function markupFault(bytes: Buffer): string | undefined {
  const { text } = decodeSaved(bytes.subarray(0, 4096));
  if (WEB_PAGE.test(text) || PAGE_BELOW_TEXT.test(text))
    return 'The input is a web page (HTML), not a list. It may be a login or error page. Use the link to the raw file.';
  return /^\s*<(\?xml|[a-z]+>\s*<)/i.test(text) ? 'The input is XML. Export it as hosts, JSON or CSV text.' : undefined;
}

/** Turns ascending offsets into line numbers. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let next = text.indexOf('\n');
  return (offset) => {
    for (; next !== -1 && next < offset; next = text.indexOf('\n', next + 1)) line++;
    return line;
  };
}

export function eachLine(text: string, visit: (content: string, line: number) => void): void {
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = text.indexOf('\n', start) + 1 || text.length + 1;
    visit(text.slice(start, end - 1), line);
    start = end;
  }
}

export function unreadable(message: string): HostsError {
  return new HostsError('ERR_BAD_INPUT', message);
}
