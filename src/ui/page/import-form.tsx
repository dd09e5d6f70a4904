import { useState } from 'preact/hooks';
import type { ImportOptions } from '../protocol.ts';
import { Button, Choice, Field } from './controls.tsx';
import { Dialog } from './dialog.tsx';
import { usePageContext } from './page-context.ts';
import { Review } from './review.tsx';
import { call, proposeImport, useAnswer } from './server.ts';

/** A block is its entries, so to make one is to import into a new title. */
export function ImportForm({ block: chosen, isNew }: { block?: string | undefined; isNew?: boolean }) {
  const own = usePageContext().state.census?.blocks.filter(({ owner }) => !owner) ?? [];
  const [block, setBlock] = useState(own.find(({ title }) => title === chosen)?.title ?? '');
  const [from, setFrom] = useState<'text' | 'file' | 'url'>('text');
  const [text, setText] = useState('');
  const [file, setFile] = useState<File>();
  const [url, setUrl] = useState('');
  const [ip, setIp] = useState('');
  const [replaces, setReplaces] = useState(false);
  const [skips, setSkips] = useState(false);
  const [reviewing, setReviewing] = useState(false);
  const { faults = {} } =
    useAnswer(() => call('validate', { fields: { block, ip: ip || undefined } }), [block, ip]).value ?? {};
  const exists = own.some(({ title }) => title === block.trim());
  const body = { text, file, url }[from];
  const title = isNew ? 'New block' : 'Import';

  if (reviewing && body) {
    const options: ImportOptions = {
      from: from === 'url' ? 'url' : 'bytes',
      name: from === 'file' ? (file?.name ?? '') : '',
      mode: replaces && exists ? 'replace' : 'merge',
      block,
      ip,
      ...(skips && { skipInvalid: 'yes' }),
    };
    return (
      <Review
        title={block ? `Import into ${block}` : title}
        undoable
        back={() => setReviewing(false)}
        propose={(force) => proposeImport({ ...options, ...(force && { force: 'yes' }) }, body)}
      />
    );
  }
  return (
    <Dialog
      title={title}
      submit={() => setReviewing(true)}
      buttons={<Button label="Show the diff" primary disabled={!body || Object.keys(faults).length > 0} />}
    >
      <Field
        label="Block"
        value={block}
        required={isNew}
        placeholder="staging"
        suggestions={isNew ? undefined : own.map((each) => each.title)}
        hint={exists ? 'This block exists.' : isNew ? 'Its title.' : 'Without one, the entries merge into the file.'}
        fault={faults.block}
        edit={setBlock}
      />
      <Choice
        label="Source"
        options={[
          ['Text', 'text'],
          ['File', 'file'],
          ['URL', 'url'],
        ]}
        value={from}
        choose={(source) => setFrom(source as typeof from)}
      />
      {from === 'text' && (
        <label class="field">
          Entries, as hosts lines, CSV or JSON
          <textarea
            rows={6}
            value={text}
            spellcheck={false}
            placeholder={'10.0.0.5 app.test\n10.0.0.6 db.test'}
            onInput={(event) => setText(event.currentTarget.value)}
          />
        </label>
      )}
      {from === 'file' && (
        <label class="field">
          A hosts, CSV or JSON file{file && `: ${file.name}`}
          <input type="file" onChange={(event) => setFile(event.currentTarget.files?.[0])} />
        </label>
      )}
      {from === 'url' && (
        <Field label="URL of the list" value={url} placeholder="https://" hint="It is downloaded once." edit={setUrl} />
      )}
      <Field
        label="Address for bare names"
        value={ip}
        hint="Optional. For a list of names alone, such as 0.0.0.0."
        fault={faults.ip}
        edit={setIp}
      />
      {exists && (
        <label class="check">
          <input type="checkbox" checked={replaces} onChange={() => setReplaces(!replaces)} /> Replace what the block
          holds
        </label>
      )}
      <label class="check">
        <input type="checkbox" checked={skips} onChange={() => setSkips(!skips)} /> Skip bad rows
      </label>
    </Dialog>
  );
}
