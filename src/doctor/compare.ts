// Sets the file's answer for a name beside the system's.
import os from 'node:os';
import { addressKey, isLoopback } from '../document/syntax/address.ts';
import { isValidName, nameKey } from '../document/syntax/name.ts';
import type { Table } from '../document/table/table.ts';
import { type ResolvedEntry, resolveWord } from '../lookup/resolution.ts';
import { askSystem, type SystemAnswer } from '../platform/resolver.ts';

export interface Comparison {
  name: string;
  /** The lines that hold the name. */
  lines: ResolvedEntry[];
  /** The addresses that win in the file, at most one of each family. */
  file: string[];
  system: SystemAnswer;
  agrees: boolean;
}

const SAMPLE_EACH_END = 8;

export function isLocalhost(name: string): boolean {
  return /(^|\.)localhost\.?$/i.test(name);
}

function keyOf(ip: string): string {
  return addressKey(ip.replace(/%.*/, '')) ?? ip;
}

export function agrees(name: string, lines: readonly ResolvedEntry[], { addresses }: SystemAnswer): boolean {
  const live = lines.filter(({ enabled }) => enabled);
  const known = new Set(live.map(({ ip }) => keyOf(ip)));
  // Windows reports a blocked name as unknown, which is what its line is for.
  if (addresses.length === 0) return [...known].every((key) => /^[0.:]+$/.test(key));
  const given = addresses.map(keyOf);
  // Many resolvers answer for localhost themselves, in both families.
  if (isLocalhost(name) && [...given, ...known].every(isLoopback)) return true;
  // Some give the first line alone, and some all of them in an order of their own.
  const hasWinner = live.some(({ state, ip }) => state === 'wins' && given.includes(keyOf(ip)));
  return hasWinner && given.every((key) => known.has(key));
}

export async function compare(table: Table | undefined, names: readonly string[]): Promise<Comparison[]> {
  return [...(await askSystem(names))].map(([name, system]) => {
    const lines = table ? resolveWord(table, name) : [];
    const file = lines.filter(({ state }) => state === 'wins').map(({ ip }) => ip);
    return { name, lines, file, system, agrees: agrees(name, lines, system) };
  });
}

/** The first and the last names of the file, where people put their own. */
export function sampleNames({ source }: Table): string[] {
  // The system may answer for the machine's own name by itself.
  const own = nameKey(os.hostname());
  const namesAt = (start: number): string[] => {
    const line = source.cursorAt(start);
    if (!line.enabled || line.ip.includes('%')) return [];
    return line.names().filter((name) => isValidName(name) && nameKey(name) !== own);
  };
  let first: string[] = [];
  for (let at = source.start; at < source.end && first.length < SAMPLE_EACH_END; at = source.lineEnd(at)) {
    first = first.concat(namesAt(at));
  }
  let last: string[] = [];
  for (let end = source.end; end > source.start && last.length < SAMPLE_EACH_END; end = source.lineStart(end - 1)) {
    last = namesAt(source.lineStart(end - 1)).concat(last);
  }
  return [...new Set([...first.slice(0, SAMPLE_EACH_END), ...last.slice(-SAMPLE_EACH_END)])];
}

export function describeAnswer({ addresses, error }: SystemAnswer): string {
  if (addresses.length > 0) return addresses.join(', ');
  return error === 'ETIMEOUT' ? 'no answer in time' : 'no address';
}

export function describeDifference({ name, file, system }: Comparison): string {
  return `For ${name} the file has ${file.join(', ') || 'no address'}, but the system gives ${describeAnswer(system)}.`;
}
