import { useRef, useState } from 'preact/hooks';
import type { Action, ShownProblem } from '../protocol.ts';
import { usePageContext } from './page-context.ts';
import type { Line } from './place.ts';

/** Writes one change for each state of a line. A second press would be about a line that no longer reads so. */
export function useLineChange(line: Line): [change: (action: Action) => Promise<void>, sent: Action | undefined] {
  const { change } = usePageContext();
  const [sent, setSent] = useState<{ line: Line; action: Action }>();
  const isWriting = useRef(false);
  const once = async (action: Action): Promise<void> => {
    if (isWriting.current || sent?.line === line) return;
    isWriting.current = true;
    setSent({ line, action });
    if (!(await change(action))) setSent(undefined);
    isWriting.current = false;
  };
  return [once, sent?.line === line ? sent.action : undefined];
}

export function Link({ label, onClick }: { label: string; onClick(): unknown }) {
  return (
    <button type="button" class="link" onClick={onClick}>
      {label}
    </button>
  );
}

export function ProblemNotes({ line: { seen, problems } }: { line: Line & { problems: ShownProblem[] } }) {
  const { review, change } = usePageContext();
  const addLocalhost = (): unknown => change({ type: 'add', fields: { ip: '127.0.0.1', names: 'localhost' } });
  return problems.map(({ code, severity, message, fix, tidies }) => (
    <p key={code} class={`problem ${severity}`}>
      {message} <span>{fix}</span>{' '}
      {code === 'shadowed' && (
        <Link
          label="Let this one win"
          onClick={() => review(`Let line ${seen.number} win`, { type: 'prefer', seen })}
        />
      )}
      {code === 'missing-localhost' && <Link label="Add localhost" onClick={addLocalhost} />}
      {tidies && <Link label="Tidy the file" onClick={() => review('Tidy the file', { type: 'format' })} />}
    </p>
  ));
}
