// Tells a file that an interrupted write in place left half-written (torn) from one that somebody edited afterwards.

/** Neither a kill nor a power cut tears a write inside one of these. */
const SECTOR = 512;
const ZEROS = Buffer.alloc(SECTOR);

/** Whether an unfinished write from `before` to `after`, or an unfinished repair of it, explains these bytes. */
export function isTear(found: Buffer, before: Buffer, after: Buffer): boolean {
  const [shortest, longest] = [Math.min(before.length, after.length), Math.max(before.length, after.length)];
  if (found.length < shortest || found.length > longest) return false;
  if (found.length !== shortest && found.length !== longest && found.length % SECTOR !== 0) return false;
  for (let start = 0, end = 0; start < found.length; start = end) {
    // The bytes by which the file grows are written separately, so a piece also ends at the shorter length.
    end = Math.min(start - (start % SECTOR) + SECTOR, start < shortest ? shortest : found.length);
    const piece = found.subarray(start, end);
    if (piece.equals(before.subarray(start, end)) || piece.equals(after.subarray(start, end))) continue;
    // After a power cut, that part may read as zeros.
    if (start < shortest || !piece.equals(ZEROS.subarray(0, piece.length))) return false;
  }
  return true;
}

/** Whether the write finished, and somebody then added to the end. */
export function isAppendedTo(found: Buffer, before: Buffer, after: Buffer): boolean {
  if (!found.subarray(0, after.length).equals(after)) return false;
  // A shrinking write that stopped short of cutting the file leaves old bytes after the new ones.
  return (
    before.length <= after.length || !found.subarray(after.length, before.length).equals(before.subarray(after.length))
  );
}
