import { useState } from 'preact/hooks';
import type { Action, Failure, Outcome } from '../protocol.ts';
import { usePageContext } from './page-context.ts';
import { call } from './server.ts';

interface Write {
  writing: boolean;
  failure: Failure | undefined;
  clear(): void;
  /** Closes the dialog once it is written. Gives nothing if it was not. */
  write(action: Action): Promise<Outcome | undefined>;
}

/** For a form that writes at once, and stays open with the reason if that fails. */
export function useWrite(): Write {
  const page = usePageContext();
  const [failure, setFailure] = useState<Failure>();
  const [writing, setWriting] = useState(false);
  return {
    writing,
    failure,
    clear: () => setFailure(undefined),
    async write(action) {
      setWriting(true);
      setFailure(undefined);
      const outcome = await page.track(call('change', action)).catch((error: Failure) => void setFailure(error));
      setWriting(false);
      if (outcome) page.show();
      return outcome;
    },
  };
}
