import { useState } from 'preact/hooks';
import type { Version } from '../protocol.ts';
import { Button, count, Empty, Loading } from './controls.tsx';
import { usePageContext } from './page-context.ts';
import { DiffView } from './review.tsx';
import { call, useAnswer } from './server.ts';

function when({ time }: Version): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'medium' });
}

export function History() {
  const { version } = usePageContext().state;
  const { value: versions, failure } = useAnswer(() => call('history', {}), [version]);
  const [id, setId] = useState<string>();
  if (failure) return <Empty title={failure.message} failed />;
  if (!versions) return <Loading />;
  const chosen = versions.find((each) => each.id === id) ?? versions[0];
  if (!chosen) {
    return (
      <Empty title="No history yet">
        <p>Each change keeps the version before it, whether it is made here or with the command.</p>
      </Empty>
    );
  }
  return (
    <div class="history">
      <ul aria-label="Changes">
        {versions.map((each) => (
          <li key={each.id}>
            <button type="button" aria-current={each === chosen} onClick={() => setId(each.id)}>
              {when(each)}
              <small>
                {each.synced ? 'Sync' : 'Edit'} · was {count(each.size)} bytes
              </small>
            </button>
          </li>
        ))}
      </ul>
      <Step key={chosen.id} version={chosen} />
    </div>
  );
}

function Step({ version }: { version: Version }) {
  const { review, state } = usePageContext();
  const { id } = version;
  const { value, failure } = useAnswer(() => call('step', { id }), [state.version]);
  return (
    <div class="step">
      <div class="bar">
        <h2>{when(version)}</h2>
        <Button
          icon="undo"
          label="Restore the version before"
          onClick={() => review('Restore an earlier version', { type: 'restore', id })}
        />
      </div>
      {value?.mixed && <p class="callout warn">This includes what another program changed afterwards.</p>}
      {failure ? <Empty title={failure.message} failed /> : value ? <DiffView diff={value} /> : <Loading />}
    </div>
  );
}
