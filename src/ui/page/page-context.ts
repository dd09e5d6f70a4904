import { type ComponentChildren, createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Action, ListName, Outcome, State } from '../protocol.ts';

/** A line that a list is to bring into view. */
export interface Goal {
  list: ListName;
  line: number;
  focus: boolean;
}

/** What every part of the page can do. */
export interface PageContext {
  state: State;
  /** Shows a dialog, or with nothing closes it. */
  show(dialog?: ComponentChildren): void;
  /** Waits for a write and tells its outcome. Rejects as it does. */
  track(write: Promise<Outcome>, undoable?: boolean): Promise<Outcome>;
  /** Writes at once, and tells the outcome or the failure. Says whether the file changed. */
  change(action: Action): Promise<boolean>;
  /** Brings up the system's prompt, and tells the outcome. Rejects with a `Failure`. */
  askForRights(): Promise<unknown>;
  /** Shows the diff, and writes if the user agrees. */
  review(title: string, action: Action): void;
  showHistory(): void;
  goal: Goal | undefined;
  goTo(goal: Goal): void;
  /** Says whether the list has the goal's line. */
  reach(isThere: boolean): void;
}

export const Context = createContext<PageContext>(undefined as never);

export function usePageContext(): PageContext {
  return useContext(Context);
}
