import { useId, useState } from 'preact/hooks';
import type { Row } from '../protocol.ts';
import { Button, count, Icon, Switch } from './controls.tsx';
import { EntryForm } from './entry-form.tsx';
import { ProblemNote, StatusBadge } from './entry-status.tsx';
import { usePageContext } from './page-context.ts';

export function EntryRow({ row, showsBlock }: { row: Row; showsBlock: boolean }) {
  const { change, review, show } = usePageContext();
  const { seen, ip, names, more, enabled, comment, block, owner } = row;
  /** The row that is being switched. It shows its new state until the file's own comes. */
  const [switched, setSwitched] = useState<Row>();
  const on = enabled !== (switched === row);
  const id = useId();
  const label = `${names[0]} at ${ip}`;
  const allNames = `${names.join(' ')}${more > 0 ? ` and ${count(more)} more` : ''}`;
  const flip = async (): Promise<void> => {
    if (switched === row) return;
    setSwitched(row);
    if (!(await change({ type: 'switch', seen, enabled: !enabled }))) setSwitched(undefined);
  };
  const prefer = (): void => review(`Let ${label} win`, { type: 'prefer', ip, names });
  return (
    <>
      <div class={on ? 'entry' : 'entry off'}>
        <Switch label={`${allNames} at ${ip}`} on={on} describedBy={id} flip={flip} />
        <span class="ip" title={ip}>
          {ip}
        </span>
        <span class="names" title={comment ? `${allNames} # ${comment}` : allNames}>
          <bdi>{allNames}</bdi> {comment && <bdi class="remark"># {comment}</bdi>}
        </span>
        {showsBlock && block !== undefined && (
          <span class="tag" title={owner ? `${block}, written by ${owner}` : block}>
            {owner && <Icon name="lock" />}
            {block}
          </span>
        )}
        <StatusBadge id={id} status={row.verdict} />
        <span class="number" title="Line">
          {seen.number}
        </span>
        <Button icon="edit" label={`Edit ${label}`} bare onClick={() => show(<EntryForm row={row} />)} />
        <Button icon="delete" label={`Delete ${label}`} bare onClick={() => change({ type: 'delete', seen })} />
      </div>
      {row.problems.map((problem) => (
        <ProblemNote key={problem.code} problem={problem}>
          {problem.code === 'shadowed' && (
            <button type="button" class="link" onClick={prefer}>
              Let this one win
            </button>
          )}
        </ProblemNote>
      ))}
    </>
  );
}
