import { useEffect } from 'preact/hooks';
import { Button } from './controls.tsx';
import { usePageContext } from './page-context.ts';

export interface Notice {
  text: string;
  details?: string[];
  failed?: boolean;
  offer?: { label: string; run(): void } | undefined;
}

const LINGER = 8000;
export const ASK = 'Ask for rights';
export const ASKING = 'Waiting for rights. Answer the prompt in the terminal or the dialog.';

export function Notices({ notice, busy, dismiss }: { notice: Notice | undefined; busy: boolean; dismiss(): void }) {
  const { willAsk } = usePageContext().state;
  const { details = [], failed, offer } = notice ?? {};
  useEffect(() => {
    // What needs reading stays.
    if (failed || details.length > 0) return;
    const timer = setTimeout(dismiss, LINGER);
    return () => clearTimeout(timer);
  }, [notice]);
  return (
    <div class="notices" role="status">
      {busy && <div class="notice late">{willAsk ? ASKING : 'Working…'}</div>}
      {notice && (
        <div class={`notice ${failed ? 'bad' : details.length > 0 ? 'warn' : ''}`}>
          <div>
            <p>{notice.text}</p>
            {details.map((text) => (
              <p key={text} class="detail">
                {text}
              </p>
            ))}
          </div>
          {offer && (
            <Button
              label={offer.label}
              onClick={() => {
                dismiss();
                offer.run();
              }}
            />
          )}
          <Button icon="close" label="Dismiss" bare onClick={dismiss} />
        </div>
      )}
    </div>
  );
}
