// The names that systems put in a new hosts file. Public blocklists are meant to replace that file, so they repeat them.
import { isLoopback, isUnspecified } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';

const SYSTEM_NAME =
  /^(localhost[46]?(\.localdomain[46]?|\.my\.domain)?|local|loopback|loghost|broadcasthost|ip(v?6)-[a-z]+)\.?$/i;
const SYSTEM_ADDRESS = /^(255\.255\.255\.255$|f[ef]0\w:|fe80:)/;
// `lo`, `br` and `ip`, one of which starts each such name.
const [LO, BR, IP] = [0x6c6f, 0x6272, 0x6970];

export function isSystemName(name: string): boolean {
  return SYSTEM_NAME.test(name);
}

/** Whether it is such a name at one of its usual addresses. `address` is a key. */
export function isSystemMapping(address: string, name: string): boolean {
  return (isLoopback(address) || SYSTEM_ADDRESS.test(address)) && isSystemName(name);
}

/** In a blocklist, such a name may also have been given the address of all the others. */
export function isBlocklistSystemMapping(address: string, name: string): boolean {
  return isSystemMapping(address, name) || (isUnspecified(address) && isSystemName(name));
}

export function hasSystemName(cursor: Cursor): boolean {
  const { bytes, starts } = cursor;
  for (let index = 0; index < cursor.count; index++) {
    const at = starts[index] as number;
    const start = ((bytes[at] as number) << 8) | (bytes[at + 1] ?? 0) | 0x2020;
    if ((start === LO || start === BR || start === IP) && isSystemName(cursor.name(index))) return true;
  }
  return false;
}

export function hasOnlySystemMappings(text: Buffer): boolean {
  for (const cursor = new Cursor(text); cursor.next(); ) {
    if (!cursor.names().every((name) => isSystemMapping(cursor.address, name))) return false;
  }
  return true;
}
