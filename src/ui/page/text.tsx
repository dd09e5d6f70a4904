// The two views that show lines as they stand in the file.
import type { TextLine } from '../protocol.ts';
import { Empty } from './controls.tsx';
import { StatusBadge } from './entry-status.tsx';
import { Link, ProblemNotes, useLineChange } from './line-controls.tsx';
import { LineForm } from './line-form.tsx';
import { usePageContext } from './page-context.ts';
import { usePages } from './pages.ts';
import { VirtualList } from './virtual-list.tsx';

export function Text() {
  const pages = usePages<TextLine>('text');
  return (
    <VirtualList
      label="Lines of the file"
      kind="text"
      pages={pages}
      height={22}
      none={<Empty title="The file is empty" />}
    >
      {(line) => <Line line={line} />}
    </VirtualList>
  );
}

export function Problems() {
  const pages = usePages<TextLine>('problems');
  return (
    <VirtualList
      label="Lines with problems"
      kind="problems"
      pages={pages}
      height={80}
      none={<Empty title="No problems" />}
    >
      {(line) => <Line line={line} offersJump />}
    </VirtualList>
  );
}

function Line({ line, offersJump }: { line: TextLine; offersJump?: boolean }) {
  const { show, goTo } = usePageContext();
  const [change] = useLineChange(line);
  const { seen, enabled, tokens, verdict, problems } = line;
  // A missing entry is told on line 1, which is not at fault.
  const isAtFault = seen.head !== '' && problems.some(({ code }) => code !== 'missing-localhost');
  return (
    <>
      <div class="line">
        <span class="number">{seen.number}</span>
        <span class="code">
          {tokens.map(([kind, text]) => (
            <span key={kind} class={`token-${kind}`}>
              {text}
            </span>
          ))}
        </span>
        {verdict && <StatusBadge status={verdict} />}
      </div>
      <ProblemNotes line={line} />
      {isAtFault && (
        <p class="problem links">
          <Link label="Edit" onClick={() => show(<LineForm seen={seen} />)} />
          {enabled && <Link label="Comment out" onClick={() => change({ type: 'comment', seen })} />}
          <Link label="Delete" onClick={() => change({ type: 'delete', seen })} />
          {offersJump && (
            <Link
              label={`Go to line ${seen.number}`}
              onClick={() => goTo({ list: 'text', line: seen.number, focus: true })}
            />
          )}
        </p>
      )}
    </>
  );
}
