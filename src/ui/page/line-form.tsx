import { useState } from 'preact/hooks';
import type { SeenLine } from '../protocol.ts';
import { Button, Field, Loading } from './controls.tsx';
import { Dialog } from './dialog.tsx';
import { call, useAnswer } from './server.ts';
import { useWrite } from './use-write.ts';

/** Edits a line as it stands in the file, which need not be an entry. */
export function LineForm({ seen }: { seen: SeenLine }) {
  const source = useAnswer(() => call('source', { seen }), []);
  const [typed, setTyped] = useState<string>();
  const { writing, failure, clear, write } = useWrite();
  const text = typed ?? source.value?.text;
  const save = (force: boolean): unknown => text !== undefined && write({ type: 'edit-line', seen, text, force });
  const edit = (now: string): void => {
    setTyped(now);
    clear();
  };
  return (
    <Dialog
      title={`Edit line ${seen.number}`}
      writing={writing}
      failure={failure ?? source.failure}
      submit={() => save(false)}
      buttons={
        <>
          {failure?.forceable && <Button label="Force" disabled={writing} onClick={() => save(true)} />}
          <Button label="Save" primary disabled={writing || text === undefined} />
        </>
      }
    >
      {text === undefined ? (
        !source.failure && <Loading />
      ) : (
        <Field
          label="Line"
          value={text}
          hint="An address, then its names. A comment starts with #."
          takesFocus
          edit={edit}
        />
      )}
    </Dialog>
  );
}
