// The names that systems put in a new hosts file. Public blocklists are meant to replace that file, so they repeat them.
import { addressKey, isLoopback } from '../syntax/address.ts';
import { Cursor } from '../syntax/cursor.ts';

const STOCK_NAME =
  /^(localhost[46]?(\.localdomain[46]?|\.my\.domain)?|local|loopback|loghost|broadcasthost|ip(v?6)-[a-z]+)\.?$/i;
const STOCK_ADDRESS = /^(255\.255\.255\.255$|f[ef]0\w:|fe80:)/;
// Older lists block with 127.0.0.1. Nobody has this many names of their own there.
const LOOPBACK_LIST = 50;

export const NOWHERE = '0.0.0.0';
export const NOWHERE_6 = '0:0:0:0:0:0:0:0';

export function isStockName(name: string): boolean {
  return STOCK_NAME.test(name);
}

export function isStockMapping(ip: string, name: string): boolean {
  if (!isStockName(name)) return false;
  const address = addressKey(ip) ?? '';
  return isLoopback(address) || STOCK_ADDRESS.test(address);
}

/** In a blocklist, a stock name may also have been given the address of all the others. */
export function isSystemMapping(ip: string, name: string): boolean {
  return isStockMapping(ip, name) || (isStockName(name) && [NOWHERE, NOWHERE_6].includes(addressKey(ip) ?? ''));
}

export function hasStockName(cursor: Cursor): boolean {
  for (let index = 0; index < cursor.count; index++) if (isStockAt(cursor, index)) return true;
  return false;
}

/** Whether a name of the cursor's line is a stock name. Two letters rule out nearly every other. */
export function isStockAt(cursor: Cursor, index: number): boolean {
  const { bytes, starts } = cursor;
  const at = starts[index] as number;
  const start = ((bytes[at] as number) << 8) | (bytes[at + 1] ?? 0) | 0x2020;
  const [lo, br, ip] = [0x6c6f, 0x6272, 0x6970];
  return (start === lo || start === br || start === ip) && isStockName(cursor.name(index));
}

export function isAllStock(text: Buffer): boolean {
  for (const cursor = new Cursor(text); cursor.next(); ) {
    if (!cursor.names().every((name) => isStockMapping(cursor.ip, name))) return false;
  }
  return true;
}

/** Tells a blocklist by the addresses of its enabled entries. */
export class Census {
  /** How many names point at 0.0.0.0, and at `::`. */
  nowhere = 0;
  nowhere6 = 0;
  private loopback = 0;

  count(address: string | undefined, names: number): void {
    if (address === NOWHERE) this.nowhere += names;
    else if (address === NOWHERE_6) this.nowhere6 += names;
    else if (address === '127.0.0.1') this.loopback += names;
  }

  get isBlocklist(): boolean {
    return this.nowhere + this.nowhere6 > 0 || this.loopback >= LOOPBACK_LIST;
  }
}
