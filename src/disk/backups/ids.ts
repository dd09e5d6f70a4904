// A backup's id is the time at which it was made, in UTC: 20260131-235959-999.

export function idOf(time: Date): string {
  return time.toISOString().replaceAll('-', '').replaceAll(':', '').replace('T', '-').replace('.', '-').slice(0, -1);
}

/** Returns an invalid date for a text that is not an id. */
export function timeOf(id: string): Date {
  const date = `${id.slice(0, 4)}-${id.slice(4, 6)}-${id.slice(6, 8)}`;
  return new Date(`${date}T${id.slice(9, 11)}:${id.slice(11, 13)}:${id.slice(13, 15)}.${id.slice(16)}Z`);
}
