import { useEffect, useRef, useState } from 'preact/hooks';
import type { Filter, Range } from '../protocol.ts';
import { Button, Choice, count, Empty, Icon, Loading } from './controls.tsx';
import { EntryForm } from './entry-form.tsx';
import { EntryRow } from './entry-row.tsx';
import { ExportForm } from './export-form.tsx';
import { usePageContext } from './page-context.ts';
import { usePages } from './pages.ts';
import { call } from './server.ts';
import { VirtualList } from './virtual-list.tsx';

export function Entries({ block }: { block: string | undefined }) {
  const { state, show, review } = usePageContext();
  const [filter, setFilter] = useState<Filter>({});
  const search = useRef<HTMLInputElement>(null);
  const query = { ...filter, text: filter.text?.trim() || undefined, block };
  const pages = usePages((range: Range) => call('entries', { ...range, filter: query }), JSON.stringify(query));
  const { total, partial, failure } = pages;
  const owner = state.census?.blocks.find(({ title }) => title === block)?.owner;
  const add = (): void => show(<EntryForm block={owner ? undefined : block} />);
  const narrow = (change: Filter): void => setFilter((now) => ({ ...now, ...change }));

  useEffect(() => {
    const onKey = (event: KeyboardEvent): void => {
      if (event.key !== '/' || (event.target as Element).closest('dialog, input[type=search]')) return;
      event.preventDefault();
      search.current?.focus();
    };
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  return (
    <>
      <div class="bar">
        <h2 title={block}>{block ?? 'All entries'}</h2>
        <span class="hint grow" role="status">
          {total !== undefined && `${count(total)}${partial ? '+' : ''} ${total === 1 ? 'entry' : 'entries'}`}
        </span>
        {block !== undefined && !owner && (
          <Button
            icon="delete"
            label="Delete block"
            quiet
            onClick={() => review(`Delete ${block}`, { type: 'delete-block', block })}
          />
        )}
        <Button icon="export" label="Export" quiet onClick={() => show(<ExportForm block={block} />)} />
        <Button icon="add" label="Add entry" primary onClick={add} />
      </div>
      {owner && <p class="callout warn">This block is written by {owner}, which may put back what you change.</p>}
      <div class="bar filters">
        <div class="search">
          <Icon name="search" />
          <input
            ref={search}
            type="search"
            aria-label="Search entries"
            placeholder="Search (press /)"
            spellcheck={false}
            value={filter.text ?? ''}
            onInput={(event) => narrow({ text: event.currentTarget.value })}
          />
        </div>
        <Choice
          label="State"
          options={[
            ['All', undefined],
            ['On', true],
            ['Off', false],
          ]}
          value={filter.enabled}
          choose={(enabled) => narrow({ enabled })}
        />
        <Choice<Filter['family']>
          label="Address family"
          options={[
            ['Any', undefined],
            ['IPv4', 4],
            ['IPv6', 6],
          ]}
          value={filter.family}
          choose={(family) => narrow({ family })}
        />
      </div>
      {failure && !total ? (
        <Empty title={failure.message} failed />
      ) : total === undefined ? (
        <Loading />
      ) : total > 0 ? (
        <VirtualList label="Entries" pages={pages} height={35}>
          {(row) => <EntryRow row={row} showsBlock={block === undefined} />}
        </VirtualList>
      ) : query.text || filter.family || filter.enabled !== undefined ? (
        <Empty title="No entry matches">
          <Button label="Clear the search and filters" onClick={() => setFilter({})} />
        </Empty>
      ) : (
        <Empty title="No entries yet">
          <p>An entry points a name at an address.</p>
          <Button label="Add the first" onClick={add} />
        </Empty>
      )}
    </>
  );
}
