import { useState } from 'preact/hooks';
import type { Version } from '../protocol.ts';
import { Button, count, Empty, Loading } from './controls.tsx';
import { usePageContext } from './page-context.ts';
import { DiffView, ImpactView } from './review.tsx';
import { call, useAnswer } from './server.ts';

function when({ time }: Version): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

/** Backups of earlier releases do not say what their change did. */
function titleOf({ summary, size }: Version): string {
  return summary ?? `Replaced a version of ${count(size)} bytes`;
}

export function History() {
  const { version } = usePageContext().state;
  const { value, failure } = useAnswer(() => call('history', {}), [version]);
  const [id, setId] = useState<string>();
  if (failure) return <Empty title={failure.message} failed />;
  if (!value) return <Loading />;
  const { versions, limits } = value;
  const chosen = versions.find((each) => each.id === id) ?? versions[0];
  if (!chosen) {
    return (
      <Empty title="No history yet">
        <p>Each change keeps the version before it, whether it is made here or with the command.</p>
      </Empty>
    );
  }
  return (
    <>
      <div class="history">
        <ul aria-label="Changes">
          {versions.map((each) => (
            <li key={each.id}>
              <button type="button" aria-current={each === chosen} onClick={() => setId(each.id)}>
                <span>{titleOf(each)}</span>
                <small>
                  {when(each)}
                  {each.synced && ' · Sync'}
                </small>
              </button>
            </li>
          ))}
        </ul>
        <Step key={chosen.id} version={chosen} />
      </div>
      {limits && (
        <p class="hint limit">
          The last {count(limits.count)} changes are kept, as long as they fit in {count(limits.bytes / 2 ** 20)} MiB.
        </p>
      )}
    </>
  );
}

function Step({ version }: { version: Version }) {
  const { review, state } = usePageContext();
  const { id } = version;
  const { value, failure } = useAnswer(() => call('step', { id }), [state.version]);
  return (
    <div class="step">
      <div class="bar">
        <h2 title={version.summary}>{titleOf(version)}</h2>
        <Button
          icon="undo"
          label="Restore the version before"
          onClick={() => review('Restore an earlier version', { type: 'restore', id })}
        />
      </div>
      {value?.mixed && <p class="callout warn">This includes what another program changed afterwards.</p>}
      {value && <ImpactView impact={value.impact} />}
      {failure ? <Empty title={failure.message} failed /> : value ? <DiffView diff={value} /> : <Loading />}
    </div>
  );
}
