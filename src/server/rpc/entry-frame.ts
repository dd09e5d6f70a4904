// The protobuf library walks a message's description for every message, which costs more than the rest of a read.
import { toRaw } from '../../document/syntax/encoding.ts';
import type { HostEntry } from '../ledger/entry.ts';

/** Text in which each character is one byte. */
type Bytes = string;

const [NUMBER, LENGTH] = [0, 2];
const PREFIX_BYTES = 5;

/** The gRPC frame of a response whose field 1 is the entry, as `entryMessage` and the library would write it. */
export function entryFrame(entry: HostEntry): Buffer {
  const { id, ip, hostname, comment, tags, aliases, version, createdAt, updatedAt } = entry;
  let fields = text(1, id) + text(2, ip) + text(3, hostname) + (comment === undefined ? '' : text(4, comment));
  for (const tag of tags) fields += text(5, tag);
  fields += time(6, createdAt) + time(7, updatedAt) + text(8, String(version));
  for (const alias of aliases) fields += text(9, alias);
  const frame = Buffer.from('\0'.repeat(PREFIX_BYTES) + nested(1, fields), 'latin1');
  frame.writeUInt32BE(frame.length - PREFIX_BYTES, 1);
  return frame;
}

function text(field: number, value: string): Bytes {
  return nested(field, toRaw(value));
}

function time(field: number, ms: number): Bytes {
  const seconds = Math.floor(ms / 1000);
  return nested(field, integer(1, seconds) + integer(2, (ms - 1000 * seconds) * 1e6));
}

function integer(field: number, value: number): Bytes {
  return value === 0 ? '' : varint((field << 3) | NUMBER) + varint(value);
}

function nested(field: number, bytes: Bytes): Bytes {
  return varint((field << 3) | LENGTH) + varint(bytes.length) + bytes;
}

/** Seven bits to a byte. A negative number takes all 64. */
function varint(value: number, bits = 64): Bytes {
  if (value >= 0 && value < 128) return String.fromCharCode(value);
  if (bits === 1) return '\x01';
  const high = Math.floor(value / 128);
  return String.fromCharCode(128 + value - 128 * high) + varint(high, bits - 7);
}
