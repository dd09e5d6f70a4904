import { nameKey } from '../document/syntax/name.ts';
import { type Mapping, mappingsOfAddress, mappingsOfName } from './answers.ts';
import type { TableFile } from './file.ts';

type Files = readonly TableFile[];
type Pair = readonly [address: string, name: string];

/**
 * Whether every name and every address has the same answers in the same order.
 *
 * Both sides are walked in step. A name or address that is never at a place where they differ has the same
 * answers, so only the others are looked up, and a real change usually ends the walk at its first line.
 */
export function sameMappings(ours: Files, theirs: Files): boolean {
  const [left, right] = withoutCommonEnds(ours, theirs).map(pairsOf) as [Generator<Pair>, Generator<Pair>];
  const names = new Set<string>();
  const addresses = new Set<string>();
  for (;;) {
    const a: Pair | undefined = left.next().value;
    const b: Pair | undefined = right.next().value;
    if (!a && !b) break;
    if (a?.[0] === b?.[0] && a?.[1] === b?.[1]) continue;
    for (const [address, name] of [a, b].filter((pair) => pair !== undefined)) {
      addresses.add(address);
      if (names.has(name)) continue;
      names.add(name);
      if (
        !alike(mappingsOfName(ours, [name]), mappingsOfName(theirs, [name]), ({ file, row }) =>
          file.table.addressKeyOf(row),
        )
      )
        return false;
    }
  }
  // Addresses come last, because one of them can have a million names.
  return [...addresses].every((address) =>
    alike(mappingsOfAddress(ours, address), mappingsOfAddress(theirs, address), ({ file, row }) =>
      nameKey(file.table.rows.name(row)),
    ),
  );
}

function alike(ours: Iterable<Mapping>, theirs: Iterator<Mapping>, keyOf: (mapping: Mapping) => string): boolean {
  for (const mapping of ours) {
    const other = theirs.next();
    if (other.done || keyOf(mapping) !== keyOf(other.value)) return false;
  }
  return theirs.next().done === true;
}

function withoutCommonEnds(ours: Files, theirs: Files): [Files, Files] {
  const same = (a: TableFile | undefined, b: TableFile | undefined): boolean =>
    a !== undefined && b !== undefined && (a === b || a.source.bytes.equals(b.source.bytes));
  let head = 0;
  while (same(ours[head], theirs[head])) head++;
  const [a, b] = [ours.slice(head), theirs.slice(head)];
  while (same(a.at(-1), b.at(-1))) for (const files of [a, b]) files.pop();
  return [a, b];
}

function* pairsOf(files: Files): Generator<Pair> {
  for (const file of files) {
    for (const line = file.source.cursor(); line.next(); ) {
      if (line.enabled) for (const name of line.names()) yield [line.address, nameKey(name)];
    }
  }
}
