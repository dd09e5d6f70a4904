import type { EntryStatus } from '../protocol.ts';

const WORDS: Record<EntryStatus, string> = {
  off: 'Off',
  unchecked: 'Checking…',
  wins: 'Wins',
  shadowed: 'Shadowed',
  duplicate: 'Duplicate',
  broken: 'Error',
};

export function StatusBadge({ status, id }: { status: EntryStatus; id?: string }) {
  return (
    <span id={id} class={`verdict ${status}`}>
      {WORDS[status]}
    </span>
  );
}
