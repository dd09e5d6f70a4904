import { isUtf8 } from 'node:buffer';
import { rawBytesOf } from './encoding.ts';
import { CR, LF } from './space.ts';

const MARK = Buffer.from('\ufeff');
const CTRL_Z = 0x1a;

interface Decoded {
  /** With LF line ends and no byte-order mark. */
  text: string;
  /** Whether bytes of an unknown code page became U+FFFD. */
  lossy: boolean;
}

/** A file that is only read, never written back, as people save it. */
export function decodeSaved(bytes: Buffer): Decoded {
  const lines = savedLines(bytes);
  return { text: lines.toString(), lossy: !isUtf8(lines) };
}

/** The same as bytes, in an encoding that extends ASCII. They are a copy only if they must be. */
export function savedLines(saved: Buffer): Buffer {
  const whole = rawBytesOf(saved);
  const bytes = whole.subarray(whole.subarray(0, 3).equals(MARK) ? 3 : 0);
  let lines = bytes;
  // Files that were joined together have byte-order marks in the middle.
  if (bytes.includes(CR) || bytes.includes(MARK)) {
    lines = whole !== saved ? bytes : Buffer.allocUnsafe(bytes.length);
    let length = 0;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      if (byte === CR) {
        lines[length++] = LF;
        at += bytes[at + 1] === LF ? 1 : bytes[at + 1] === CR && bytes[at + 2] === LF ? 2 : 0;
      } else if (byte === MARK[0] && (lines[length - 1] ?? LF) === LF && bytes.subarray(at, at + 3).equals(MARK))
        at += 2;
      else lines[length++] = byte;
    }
    lines = lines.subarray(0, length);
  }
  // DOS ends a file with Ctrl-Z.
  const last = lines.length - (lines.at(-1) === LF ? 2 : 1);
  return lines[last] === CTRL_Z ? lines.subarray(0, last) : lines;
}
