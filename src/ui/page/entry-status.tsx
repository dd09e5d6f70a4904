import type { ComponentChildren } from 'preact';
import type { EntryStatus, Problem } from '../protocol.ts';
import { usePageContext } from './page-context.ts';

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

export function ProblemNote({ problem, children }: { problem: Problem; children?: ComponentChildren }) {
  const { review } = usePageContext();
  return (
    <p class={`problem ${problem.severity}`}>
      {problem.message} <span>{problem.fix}</span> {children}
      {problem.fix.includes('hostwright fmt') && (
        <button type="button" class="link" onClick={() => review('Tidy the file', { type: 'format' })}>
          Tidy the file
        </button>
      )}
    </p>
  );
}
