// A click counts for what the pointer was aimed at, and not for what has slipped under it since.
import { useEffect } from 'preact/hooks';

// A hand at rest moves this many pixels. It is less than the height of a row.
const SLACK = 12;
// About as long as it takes to see that a list has moved.
const REACTION = 700;

function lineAt({ target }: Event): string | undefined {
  const row = (target as Element).closest<HTMLElement>('[data-line], [data-block]');
  return row?.dataset.line ?? row?.dataset.block;
}

let changedAt = -Infinity;

export function noteListChange(): void {
  changedAt = performance.now();
}

export function useAimedClicks(): void {
  useEffect(() => {
    let aim = { x: 0, y: 0, line: undefined as string | undefined };
    const onMove = (event: PointerEvent): void => {
      const { x, y } = event;
      if (
        Math.hypot(x - aim.x, y - aim.y) > SLACK ||
        (event.type === 'pointermove' && performance.now() - changedAt > REACTION)
      )
        aim = { x, y, line: lineAt(event) };
    };
    const onClick = (event: MouseEvent): void => {
      // The keyboard's clicks have no count.
      if (event.detail === 0 || !(event.target as Element).closest('button')) return;
      const line = lineAt(event);
      const hasSlipped = line !== undefined && line !== aim.line && performance.now() - changedAt < REACTION;
      if (event.detail === 1 && !hasSlipped) return;
      event.preventDefault();
      event.stopPropagation();
    };
    addEventListener('pointermove', onMove, true);
    addEventListener('pointerdown', onMove, true);
    addEventListener('click', onClick, true);
    // The second press of a double click must not move the focus to a button that it does not press.
    addEventListener('mousedown', onClick, true);
  }, []);
}
