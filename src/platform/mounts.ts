// Linux's table of mounts.
import fs from 'node:fs';
import { attempt } from '../errors.ts';

export const READ_ONLY_MOUNT =
  'its file system is read-only. Remount it, or change the configuration from which the file is made';

interface Mount {
  point: string;
  type: string;
  readOnly: boolean;
  source: string;
  /** The file system's own options, as the kernel prints them. */
  options: string;
}

function readTable(): string {
  return attempt(() => fs.readFileSync('/proc/self/mountinfo', 'utf8')) ?? '';
}

/** In the order in which they were mounted. There are none where there is no /proc. */
export function mounts(table = readTable()): Mount[] {
  return table.split('\n').flatMap((line) => {
    const fields = line.split(' ');
    const [, , , , point, flags = ''] = fields;
    if (point === undefined) return [];
    const [type = '', source = '', options = ''] = fields.slice(fields.indexOf('-', 6) + 1);
    return { point: unescaped(point), type, readOnly: /^ro\b/.test(flags), source: unescaped(source), options };
  });
}

/** The mount that holds a file, given its path with no links. */
export function mountOf(real: string): Mount | undefined {
  let best: Mount | undefined;
  for (const mount of mounts()) {
    const holds = mount.point === '/' || `${real}/`.startsWith(`${mount.point}/`);
    // Of two mounts on one point, the later hides the earlier.
    if (holds && mount.point.length >= (best?.point.length ?? 0)) best = mount;
  }
  return best;
}

/** Each write asks this, and a machine with containers has hundreds of mounts. So the table is parsed only if it may hold the path. */
export function isMountPoint(real: string): boolean {
  const table = readTable();
  const mayBeEscaped = [' ', '\t', '\n', '\\'].some((character) => real.includes(character));
  return (mayBeEscaped || table.includes(` ${real} `)) && mounts(table).some(({ point }) => point === real);
}

function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 8)));
}
