/** The first position in a sorted list whose value is at least `wanted`, or else its length. */
export function firstAtLeast(length: number, valueAt: (position: number) => number, wanted: number): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (valueAt(middle) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}
