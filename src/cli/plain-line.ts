// Scripts call `add` in loops, and to set commander up takes a tenth of such a call.
import type { FlagTable } from './flags.ts';

/**
 * Reads words, and flags that are spelled out as the table has them, with the result that commander would give.
 * It leaves any other command line to commander, and with that every mistake and all help.
 */
export function readPlainly(args: readonly string[], table: FlagTable): { words: string[]; flags: object } | undefined {
  const words: string[] = [];
  const flags: Record<string, string | boolean> = {};
  for (let at = 0; at < args.length; at++) {
    const arg = args[at] as string;
    if (!arg.startsWith('-')) {
      words.push(arg);
      continue;
    }
    const [key, [usage = ''] = []] =
      Object.entries(table).find(([, [usage]]) => usage.replace(',', '').split(' ').includes(arg)) ?? [];
    const value = usage.endsWith('>') ? args[++at] : !arg.startsWith('--no-');
    if (key === undefined || value === undefined) return undefined;
    flags[key] = value;
  }
  return words.length > 0 ? { words, flags } : undefined;
}
