import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Action, Failure, Filter, State } from '../protocol.ts';
import { useAimedClicks } from './clicks.ts';
import { Button, count } from './controls.tsx';
import { Entries } from './entries.tsx';
import { useFocusFallback } from './focus.ts';
import { History } from './history.tsx';
import { ImportForm } from './import-form.tsx';
import { ASK, type Notice, Notices } from './notices.tsx';
import { Context, type Goal, type PageContext } from './page-context.ts';
import { Review } from './review.tsx';
import { call, useLiveState } from './server.ts';
import { Sidebar } from './sidebar.tsx';
import { Problems, Text } from './text.tsx';

const TABS = ['Entries', 'Text', 'Problems', 'History'] as const;
const UNKNOWN: State = { version: 0, file: '' };

export function App() {
  const { state = UNKNOWN, connected } = useLiveState();
  const [tab, setTab] = useState<(typeof TABS)[number]>('Entries');
  const [chosen, setBlock] = useState<string>();
  const { on = 0, off = 0, blocks = [] } = state.census ?? {};
  // While an editor saves the file, it may have no entries at all for a moment.
  const block = on + off === 0 || blocks.some(({ title }) => title === chosen) ? chosen : undefined;
  const [filter, setFilter] = useState<Filter>({});
  const [goal, setGoal] = useState<Goal>();
  const [dialog, show] = useState<ComponentChildren>();
  const [notice, setNotice] = useState<Notice>();
  const [writes, setWrites] = useState(0);
  useFocusFallback();
  useAimedClicks();

  useEffect(() => {
    if (state.file) document.title = `${state.file} – hostwright`;
  }, [state]);

  const review = (title: string, action: Action): void =>
    show(
      <Review
        title={title}
        undoable={action.type !== 'undo'}
        propose={(force) => call('propose', { ...action, force: force || action.force })}
      />,
    );
  const undo = (step?: string): void => review('Undo the last change', { type: 'undo', step });
  const fail = ({ message }: Failure): void => setNotice({ text: message, failed: true });
  const page: PageContext = {
    state,
    show,
    review,
    showHistory: () => setTab('History'),
    goal,
    goTo(wanted) {
      setTab(wanted.list === 'text' ? 'Text' : 'Entries');
      setGoal(wanted);
    },
    reach(isThere) {
      // What hides the line gives way: first the search and the filters, then the block.
      if (!isThere && Object.keys(filter).length > 0) setFilter({});
      else if (!isThere && block !== undefined) setBlock(undefined);
      else setGoal(undefined);
    },
    askForRights: () => page.track(call('rights', {})),
    async track(write, undoable = true) {
      setNotice(undefined);
      setWrites((now) => now + 1);
      const outcome = await write.finally(() => setWrites((now) => now - 1));
      const { step } = outcome;
      const offer = step && undoable ? { label: 'Undo', run: () => undo(step) } : undefined;
      setNotice({ text: outcome.summary, details: outcome.warnings, offer });
      return outcome;
    },
    change: (action) =>
      page.track(call('change', action)).then(
        ({ changed }) => changed,
        ({ message, forceable, needsRights }: Failure) => {
          const force = { label: 'Force…', run: () => review('Do it anyway', { ...action, force: true }) };
          const ask = { label: ASK, run: () => page.askForRights().then(() => page.change(action), fail) };
          setNotice({ text: message, failed: true, offer: needsRights ? ask : forceable ? force : undefined });
          return false;
        },
      ),
  };
  const flush = (): unknown => page.track(call('flush', {})).catch(fail);

  return (
    <Context.Provider value={page}>
      <header>
        <img src="icon.svg" alt="" width="22" height="22" />
        <h1>hostwright</h1>
        <span class="path" title={state.file}>
          {state.file}
        </span>
        <Button icon="undo" label="Undo" quiet disabled={!connected} onClick={() => undo()} />
        <Button
          icon="import"
          label="Import"
          quiet
          disabled={!connected}
          onClick={() => show(<ImportForm block={block} />)}
        />
        <Button icon="flush" label="Flush DNS" quiet disabled={!connected} onClick={flush} />
      </header>
      <div role="alert">
        {!connected && (
          <p class="banner bad">
            <b>Disconnected.</b> What you see may be out of date. If hostwright has ended, start it again and open its
            new address.
          </p>
        )}
        {connected && state.readOnly && (
          <p class="banner">
            <b>Read-only.</b> {state.mayAsk ? "Changing this file needs an administrator's rights." : state.readOnly}
            {state.mayAsk && <Button label={ASK} onClick={() => page.askForRights().catch(fail)} />}
          </p>
        )}
      </div>
      <div class={connected ? 'columns' : 'columns stale'}>
        <Sidebar
          chosen={block}
          choose={(title) => {
            setBlock(title);
            setTab('Entries');
          }}
        />
        <main tabIndex={-1}>
          <nav class="tabs" aria-label="Views">
            {TABS.map((name) => (
              <button key={name} type="button" aria-current={name === tab} onClick={() => setTab(name)}>
                {name} {name === 'Problems' && !!state.problems && <span class="pill">{count(state.problems)}</span>}
              </button>
            ))}
          </nav>
          {tab === 'History' ? (
            <History />
          ) : tab === 'Entries' ? (
            <Entries block={block} choose={setBlock} filter={filter} setFilter={setFilter} />
          ) : tab === 'Text' ? (
            <Text />
          ) : (
            <Problems />
          )}
        </main>
      </div>
      {dialog}
      <Notices notice={notice} busy={writes > 0} dismiss={() => setNotice(undefined)} />
    </Context.Provider>
  );
}
