import { useState } from 'preact/hooks';
import type { Action, Failure, Fields, Row } from '../protocol.ts';
import { Button, Field } from './controls.tsx';
import { Dialog } from './dialog.tsx';
import { usePageContext } from './page-context.ts';
import { call, useAnswer } from './server.ts';

function fieldsOf({ ip, names, comment = '' }: Row): Fields {
  return { ip, names: names.join(' '), comment };
}

/** Edits `row`, or without one adds an entry. */
export function EntryForm({ row: opened, block = '' }: { row?: Row; block?: string | undefined }) {
  const page = usePageContext();
  const [row, setRow] = useState(opened);
  // An edit sends only what was typed, so that the rest of the line keeps every byte.
  const [typed, setTyped] = useState<Fields>(opened ? {} : { block });
  const [failure, setFailure] = useState<Failure>();
  const [writing, setWriting] = useState(false);
  const shown = { ...(row && fieldsOf(row)), ...typed };
  const { value } = useAnswer(
    () => call('validate', { fields: typed, seen: row?.seen }),
    [typed, row, page.state.version],
  );
  const { faults = {}, conflict } = (writing ? undefined : value) ?? {};

  const save = async (force: boolean): Promise<void> => {
    const fields = row ? typed : { ip: '', names: '', ...typed };
    const action: Action = row ? { type: 'edit', seen: row.seen, fields } : { type: 'add', fields };
    setWriting(true);
    try {
      const now = await call('validate', { fields, seen: row?.seen });
      if (now.conflict || Object.keys(now.faults).length > 0) return setTyped({ ...fields });
      await page.track(call('change', { ...action, force }));
      page.show();
    } catch (error) {
      setFailure(error as Failure);
    } finally {
      setWriting(false);
    }
  };
  const bind = (field: keyof Fields) => ({
    value: shown[field] ?? '',
    fault: faults[field],
    edit(text: string): void {
      setTyped((earlier) => ({ ...earlier, [field]: text }));
      setFailure(undefined);
    },
  });
  const { now } = conflict ?? {};

  return (
    <Dialog
      title={row ? `Edit line ${row.seen.number}` : 'Add an entry'}
      writing={writing}
      failure={conflict ? undefined : failure}
      submit={() => save(false)}
      buttons={
        <>
          {failure?.forceable && <Button label="Force" disabled={writing} onClick={() => save(true)} />}
          <Button label={row ? 'Save' : 'Add'} primary disabled={writing || !!conflict} />
        </>
      }
    >
      {conflict && (
        <div class="callout warn" role="alert">
          <p>
            <b>This line has changed since you opened it.</b>{' '}
            {now ? `Line ${now.seen.number} now reads:` : 'It is gone.'}
          </p>
          {now && (
            <code>
              {!now.enabled && '# '}
              {now.ip} {now.names.join(' ')} {now.comment && `# ${now.comment}`}
            </code>
          )}
          <Button
            label={now ? 'Edit that line instead' : 'Make it a new entry'}
            onClick={() => {
              if (!now) setTyped({ ...shown, block: row?.owner ? '' : (row?.block ?? '') });
              setRow(now);
              setFailure(undefined);
            }}
          />
        </div>
      )}
      {row?.owner && <p class="callout warn">This line is written by {row.owner}, which may put it back as it was.</p>}
      <Field label="Address" placeholder="127.0.0.1" hint="IPv4 or IPv6." {...bind('ip')} />
      <Field
        label="Names"
        placeholder="app.test"
        hint={row?.more ? 'The line has too many to edit here.' : 'One or more, with spaces between them.'}
        disabled={!!row?.more}
        {...bind('names')}
      />
      <Field label="Comment" hint="Optional." {...bind('comment')} />
      {!row && (
        <Field
          label="Block"
          hint="Optional. A new title makes a new block."
          suggestions={page.state.census?.blocks.filter(({ owner }) => !owner).map(({ title }) => title)}
          {...bind('block')}
        />
      )}
    </Dialog>
  );
}
