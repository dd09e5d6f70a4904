import type { ComponentChildren } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Failure } from '../protocol.ts';
import { Button } from './controls.tsx';
import { ASK, ASKING } from './notices.tsx';
import { usePageContext } from './page-context.ts';

interface Props {
  title: string;
  wide?: boolean;
  /** A write is under way. */
  writing?: boolean;
  failure?: Failure | undefined;
  buttons: ComponentChildren;
  children: ComponentChildren;
  submit?(): void;
  /** What Escape does, in place of closing it for good. */
  back?: (() => void) | undefined;
}

export function Dialog({ title, wide, writing, failure, buttons, children, submit, back }: Props) {
  const { show, state, askForRights } = usePageContext();
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  // The banner's button is out of reach behind a dialog, and closing that would lose what was typed.
  const [asking, setAsking] = useState(false);
  const [refusal, setRefusal] = useState<Failure>();
  const ask = (): void => {
    setAsking(true);
    setRefusal(undefined);
    askForRights()
      .then(() => dialog.current?.querySelector('form')?.requestSubmit(), setRefusal)
      .finally(() => setAsking(false));
  };
  useLayoutEffect(() => {
    const element = dialog.current;
    element?.showModal();
    // The browser would choose the form.
    element?.querySelector<HTMLElement>('input, textarea, button')?.focus();
    // Only a dialog that is closed gives the focus back.
    return () => element?.close();
  }, []);
  return (
    <dialog
      ref={dialog}
      class={wide ? 'wide' : undefined}
      aria-labelledby={id}
      onClose={({ currentTarget }) => currentTarget.isConnected && (back ?? show)()}
    >
      <form
        tabIndex={-1}
        onSubmit={(event) => {
          event.preventDefault();
          submit?.();
        }}
      >
        <h2 id={id}>{title}</h2>
        <div class="body">{children}</div>
        {failure && (
          <p class="callout bad" role="alert">
            {(failure.needsRights && refusal?.message) || failure.message}
            {failure.needsRights && <Button label={ASK} disabled={asking} onClick={ask} />}
          </p>
        )}
        <div class="buttons">
          <span class="hint" role="status">
            {(writing || asking) && state.willAsk && ASKING}
          </span>
          <Button label="Cancel" onClick={() => show()} />
          {buttons}
        </div>
      </form>
    </dialog>
  );
}
