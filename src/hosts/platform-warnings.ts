import type { Operation, Warning } from '../document/operation.ts';
import { asBuffer } from '../document/syntax/encoding.ts';
import { LineSearch } from '../document/syntax/search.ts';
import { uncheckedSource } from '../document/syntax/source.ts';
import { platform } from '../platform/current.ts';

const SHRINK = 'Keep it under 1 MiB, and give long blocklists to a DNS server instead.';

/** What is wrong with a file of this many bytes, if that is too large for the system's resolver. */
export function sizeProblem(
  file: string,
  size: number,
): { code: 'dns-client'; message: string; fix: string } | undefined {
  const message = platform().sizeCaveat?.(file, size);
  return message === undefined ? undefined : { code: 'dns-client', message, fix: SHRINK };
}

/** `size` is that of the file after the operations. */
export function platformWarnings(file: string, operations: readonly Operation[], size: number): Warning[] {
  const large = sizeProblem(file, size);
  if (large) return [{ code: large.code, message: `${large.message} ${large.fix}` }];
  const { localNameCaveat, hostsFileCaveat, hostsFile } = platform();
  if (hostsFileCaveat && file === hostsFile()) return [{ code: 'wsl', message: hostsFileCaveat }];
  const name = localNameCaveat && firstLocalName(operations);
  return name ? [{ code: 'mdns-local', message: `${name}: ${localNameCaveat}. Use .test instead.` }] : [];
}

function firstLocalName(operations: readonly Operation[]): string | undefined {
  for (const operation of operations) {
    const name = newNames(operation).find((candidate) => /\.local$/i.test(candidate));
    if (name !== undefined) return name;
  }
  return undefined;
}

function newNames(operation: Operation): readonly string[] {
  if (operation.type === 'list' && operation.mode !== 'unload') {
    const list = uncheckedSource(asBuffer(operation.text));
    const start = new LineSearch(list, '(?<![^\\n])[^#\\n]*\\.local\\s').next(0);
    return start === -1 ? [] : list.cursorAt(start).names();
  }
  if (operation.type === 'replace') return operation.entries.flatMap(({ names }) => names);
  if (operation.type === 'line') return operation.changes === 'remove' ? [] : (operation.changes.names ?? []);
  if (operation.type === 'edit') return operation.changes.name === undefined ? [] : [operation.changes.name];
  return operation.type === 'add' || operation.type === 'set' ? operation.names : [];
}
