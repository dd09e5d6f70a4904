// A backup's id is the time at which it was made, in UTC: 20260131-235959-999.

/** As `toISOString`, which would load the local time zone for nothing. That takes longer than the backup. */
export function isoTime(time: Date): string {
  const date = [time.getUTCMonth() + 1, time.getUTCDate()];
  const clock = [time.getUTCHours(), time.getUTCMinutes(), time.getUTCSeconds()];
  const pair = (number: number): string => String(number).padStart(2, '0');
  const fraction = String(time.getUTCMilliseconds()).padStart(3, '0');
  return `${time.getUTCFullYear()}-${date.map(pair).join('-')}T${clock.map(pair).join(':')}.${fraction}Z`;
}

export function idOf(time: Date): string {
  return isoTime(time).replaceAll('-', '').replaceAll(':', '').replace('T', '-').replace('.', '-').slice(0, -1);
}

/** An invalid date, if the id is none. */
export function timeOf(id: string): Date {
  const date = `${id.slice(0, 4)}-${id.slice(4, 6)}-${id.slice(6, 8)}`;
  return new Date(`${date}T${id.slice(9, 11)}:${id.slice(11, 13)}:${id.slice(13, 15)}.${id.slice(16)}Z`);
}
