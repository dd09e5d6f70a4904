// What stands before the address of a disabled entry. The markers differ only in white space, so other tools and
// earlier releases read them all alike.

export const DISABLED = '# ';
/** The entry would otherwise read as a sentence. */
export const SURELY_DISABLED = '# \t';
/** The entry was one line with its neighbour, and goes back there when it is enabled. */
export const SPLIT_OFF = '# \t\t';
/** Follows any marker of an entry that was off before its block was paused, and stays off when the block comes on. */
export const STAYS_OFF = ' \t ';

export function withoutStaysOff(marker: string): string {
  return marker.endsWith(STAYS_OFF) ? marker.slice(0, -STAYS_OFF.length) : marker;
}
