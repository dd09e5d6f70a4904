// Inside `document/`, file content is "raw text": a string with one character for each byte. It can carry any
// encoding through an edit, and its length is its size.
import { isUtf8 } from 'node:buffer';

export type Utf16 = 'utf-16le' | 'utf-16be';

const NOT_ASCII = /[^\0-\x7f]/;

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

/** Recognises UTF-16 by its byte-order mark, or by four ASCII characters at its start. */
export function detectUtf16(bytes: Buffer): Utf16 | undefined {
  const start = bytes.toString('latin1', 0, 8);
  if (/^(\xff\xfe|([\t-~]\0){4})/.test(start)) return 'utf-16le';
  if (/^(\xfe\xff|(\0[\t-~]){4})/.test(start)) return 'utf-16be';
  return undefined;
}

/** Leaves out a dangling last byte. */
export function decodeUtf16(bytes: Buffer, order: Utf16): string {
  const whole = bytes.subarray(0, bytes.length & ~1);
  return (order === 'utf-16le' ? whole : Buffer.from(whole).swap16()).toString('utf16le');
}

export function encodeUtf16(text: string, order: Utf16): Buffer {
  const bytes = Buffer.from(text, 'utf16le');
  return order === 'utf-16le' ? bytes : bytes.swap16();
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
