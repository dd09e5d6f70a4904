// Inside `document/`, file content is "raw text": a string with one character for each byte. It can carry any
// encoding through an edit, and its length is its size.
import { isUtf8 } from 'node:buffer';

export type Utf16 = 'utf-16le' | 'utf-16be';

const NOT_ASCII = /[^\0-\x7f]/;
const PIECE_BYTES = 32 * 1024;

export function toRaw(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}

/** Raw text for people: UTF-8 where it is that, else Latin-1. */
export function fromRaw(raw: string): string {
  if (!NOT_ASCII.test(raw)) return raw;
  const bytes = Buffer.from(raw, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : raw;
}

/** Raw text as UTF-8, with U+FFFD for bytes that are none. */
export function fromRawUtf8(raw: string): string {
  return NOT_ASCII.test(raw) ? Buffer.from(raw, 'latin1').toString() : raw;
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Recognises UTF-16 by its byte-order mark, or by two ASCII characters at its start, such as the `# ` of a comment. */
export function detectUtf16(bytes: Buffer): Utf16 | undefined {
  const start = bytes.toString('latin1', 0, 4);
  if (/^(\xff\xfe|([\t-~]\0){2})/.test(start)) return 'utf-16le';
  if (/^(\xfe\xff|(\0[\t-~]){2})/.test(start)) return 'utf-16be';
  return undefined;
}

/** Leaves out a dangling last byte. */
export function decodeUtf16(bytes: Buffer, order: Utf16): string {
  const whole = bytes.subarray(0, bytes.length & ~1);
  return (order === 'utf-16le' ? whole : Buffer.from(whole).swap16()).toString('utf16le');
}

/** As `textToBytes` gives the decoded text, but piece by piece, since the whole as a string would take as much again. */
export function utf16ToBytes(utf16: Buffer, order: Utf16): Buffer {
  // Pages that are never touched take no memory.
  const bytes = Buffer.allocUnsafe(3 * (utf16.length >> 1));
  let length = 0;
  for (let start = 0, end = 0; start < utf16.length; start = end) {
    end = start + PIECE_BYTES;
    const splitsPair = ((utf16[end - (order === 'utf-16le' ? 1 : 2)] ?? 0) & 0xfc) === 0xd8;
    if (splitsPair) end -= 2;
    length += textToBytes(decodeUtf16(utf16.subarray(start, end), order)).copy(bytes, length);
  }
  return bytes.subarray(0, length);
}

/** The reverse. `rest` is appended as it is. */
export function bytesToUtf16(bytes: Buffer, order: Utf16, rest: Buffer): Buffer {
  const utf16 = Buffer.allocUnsafe(2 * bytes.length + rest.length);
  let length = 0;
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    end = start + PIECE_BYTES;
    while (((bytes[end] ?? 0) & 0xc0) === 0x80) end++;
    length += utf16.write(bytesToText(bytes.subarray(start, end)), length, 'utf16le');
  }
  if (order === 'utf-16be') utf16.subarray(0, length).swap16();
  return utf16.subarray(0, length + rest.copy(utf16, length));
}

/** UTF-8 that also keeps lone surrogates (WTF-8), so that `bytesToText` gives back any string. */
export function textToBytes(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(/(\p{Surrogate})/u).map((part, index) => {
    const unit = part.charCodeAt(0);
    return index % 2 ? Buffer.from([0xed, 0x80 | ((unit >> 6) & 0x3f), 0x80 | (unit & 0x3f)]) : Buffer.from(part);
  });
  return Buffer.concat(parts);
}

export function bytesToText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const parts = bytes.toString('latin1').split(/\xed([\xa0-\xbf][\x80-\xbf])/);
  const surrogate = (pair: string): string =>
    String.fromCharCode(0xd000 | ((pair.charCodeAt(0) & 0x3f) << 6) | (pair.charCodeAt(1) & 0x3f));
  return parts.map((part, index) => (index % 2 ? surrogate(part) : Buffer.from(part, 'latin1').toString())).join('');
}

/** A file in an encoding that extends ASCII, whatever state it is in. */
export function rawBytesOf(bytes: Buffer): Buffer {
  const utf16 = detectUtf16(bytes);
  return utf16 ? utf16ToBytes(bytes, utf16) : bytes;
}
