// The two views that show lines as they stand in the file.
import type { Range, TextLine } from '../protocol.ts';
import { Empty, Loading } from './controls.tsx';
import { ProblemNote, StatusBadge } from './entry-status.tsx';
import { usePageContext } from './page-context.ts';
import { usePages } from './pages.ts';
import { call } from './server.ts';
import { VirtualList } from './virtual-list.tsx';

export function Text() {
  return <Lines from="text" label="Lines of the file" none="The file is empty" />;
}

export function Problems() {
  if (usePageContext().state.problems === undefined) return <Loading text="Checking the file…" />;
  return <Lines from="problems" label="Lines with problems" none="No problems" />;
}

function Lines({ from, label, none }: { from: 'text' | 'problems'; label: string; none: string }) {
  const pages = usePages((range: Range) => call(from, range), from);
  if (pages.failure && !pages.total) return <Empty title={pages.failure.message} failed />;
  if (pages.total === undefined) return <Loading />;
  if (pages.total === 0) return <Empty title={none} />;
  return (
    <VirtualList label={label} kind={from} pages={pages} height={from === 'text' ? 22 : 56}>
      {({ number, tokens, verdict, problems }: TextLine) => (
        <>
          <div class="line">
            <span class="number">{number}</span>
            <span class="code">
              {tokens.map(([kind, text]) => (
                <span key={kind} class={`token-${kind}`}>
                  {text}
                </span>
              ))}
            </span>
            {verdict && <StatusBadge status={verdict} />}
          </div>
          {problems.map((problem) => (
            <ProblemNote key={problem.code} problem={problem} />
          ))}
        </>
      )}
    </VirtualList>
  );
}
