import { useState } from 'preact/hooks';
import { Choice } from './controls.tsx';
import { Dialog } from './dialog.tsx';
import { usePageContext } from './page-context.ts';

export function ExportForm({ block }: { block: string | undefined }) {
  const { show } = usePageContext();
  const [format, setFormat] = useState('hosts');
  const address = `export?${new URLSearchParams({ format, ...(block !== undefined && { block }) })}`;
  return (
    <Dialog
      title={`Export ${block ?? 'all entries'}`}
      buttons={
        <a class="button primary" href={address} download onClick={() => setTimeout(() => show())}>
          Download
        </a>
      }
    >
      <Choice
        label="Format"
        options={[
          ['Hosts', 'hosts'],
          ['JSON', 'json'],
          ['CSV', 'csv'],
        ]}
        value={format}
        choose={setFormat}
      />
      <p class="hint">Entries that are off are included. An import reads all three formats.</p>
    </Dialog>
  );
}
