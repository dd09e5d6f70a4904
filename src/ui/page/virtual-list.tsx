import { elementScroll, observeElementOffset, observeElementRect, Virtualizer } from '@tanstack/virtual-core';
import type { ComponentChildren } from 'preact';
import { useLayoutEffect, useMemo, useReducer, useRef, useState } from 'preact/hooks';
import { noteListChange } from './clicks.ts';
import { Button, Empty, Loading } from './controls.tsx';
import { indexOf, keepFocus, noteFocus, rowAt } from './focus.ts';
import { usePageContext } from './page-context.ts';
import type { Held, Pages } from './pages.ts';
import { findAgain, keysOf, type Line, markOf } from './place.ts';

// No browser makes an element as tall as a million rows. The scrollbar spans at most this many slots, and the first
// slot shows the item at `shift`. A drag of the scrollbar moves the shift, and a step by wheel or key does not.
const SLOTS = 100_000;
const EDGE = 1000;
const JUMP = 90;
// Rows are measured once they are drawn, so it takes a few drawings to put one in its place.
const PASSES = 3;

interface Props<Item> {
  label: string;
  kind?: string;
  pages: Pages<Item>;
  /** That of most rows, in pixels. */
  height: number;
  /** What stands in the place of an empty list. */
  none: ComponentChildren;
  children(item: Item): ComponentChildren;
}

interface Scroll {
  shift: number;
  slot: number;
  /** The item that a long step is on its way to. */
  goal?: number | undefined;
  /** The item that gets the focus once it is drawn, and the selector of its control. */
  focus?: { index: number; control: string } | undefined;
  /** The item that is being put at a distance from the top of the view. */
  pin?: { index: number; top: number; passes: number } | undefined;
  shown?: Held<Line>;
}

/** From 0 to 1, and flat near both ends, where slots and items must agree. */
function progress(position: number, length: number): number {
  return Math.min(1, Math.max(0, (position - EDGE) / (length - 2 * EDGE)));
}

export function VirtualList<Item extends Line>(props: Props<Item>) {
  const { state, showHistory } = usePageContext();
  const { held, failure } = props.pages;
  if (state.error) {
    return (
      <Empty title="The file cannot be read" failed>
        <p>{state.error}</p>
        <Button label="See earlier versions" onClick={showHistory} />
      </Empty>
    );
  }
  if (failure && !held?.total) return <Empty title={failure.message} failed />;
  if (!held) return <Loading text={state.problems === undefined ? 'Checking the file…' : undefined} />;
  return held.total === 0 ? props.none : <Rows key={held.question} {...props} held={held} />;
}

function Rows<Item extends Line>({
  label,
  kind = '',
  pages,
  held,
  height,
  children,
}: Props<Item> & { held: Held<Item> }) {
  const { total, offset } = held;
  const { place } = pages;
  const keys = useMemo(() => keysOf(held.items), [held]);
  const scroller = useRef<HTMLElement>(null);
  const [, redraw] = useReducer((count: number, _: unknown) => count + 1, 0);
  const [revealed, setRevealed] = useState<number>();
  const scroll = useRef<Scroll>({ shift: 0, slot: 0 }).current;
  const slots = Math.min(total, SLOTS);
  const excess = total - slots;
  const options = {
    count: slots,
    overscan: 6,
    // So that a notice need not hide the last row.
    paddingEnd: 72,
    initialRect: { width: 0, height: innerHeight },
    getScrollElement: () => scroller.current,
    estimateSize: () => height,
    scrollToFn: elementScroll,
    observeElementRect,
    observeElementOffset,
    onChange: redraw,
  };
  const [list] = useState(() => new Virtualizer<HTMLElement, HTMLLIElement>(options));
  list.setOptions(options);
  const items = list.getVirtualItems();
  const slot = list.range?.startIndex ?? 0;
  if (Math.abs(slot - scroll.slot) > JUMP && !scroll.pin) {
    if (scroll.goal === undefined) scroll.shift = Math.round(progress(slot, slots) * excess);
    scroll.goal = undefined;
  }
  scroll.slot = slot;
  scroll.shift = Math.min(scroll.shift, excess);
  const { shift } = scroll;

  const reveal = (index: number, align: 'start' | 'auto'): void => {
    const isNear = align === 'auto' && Math.abs(index - shift - slot) < JUMP;
    if (!isNear) scroll.shift = Math.round(progress(index, total) * excess);
    scroll.goal = Math.abs(index - scroll.shift - slot) > 2 * JUMP ? index : undefined;
    list.scrollToIndex(index - scroll.shift, { align });
    redraw(undefined);
  };

  const pin = (index: number, top: number): void => {
    if (Math.abs(index - shift - slot) > JUMP) scroll.shift = Math.round(progress(index, total) * excess);
    scroll.pin = { index, top, passes: PASSES };
  };

  const markView = (): void => {
    const element = scroller.current;
    if (!element || place.isLost || scroll.pin || scroll.shown !== held) return;
    const { scrollTop, clientHeight } = element;
    const focused = indexOf(document.activeElement) - shift;
    const marks = items
      .filter(({ start, end }) => end > scrollTop && start < scrollTop + clientHeight)
      .sort((a, b) => Number(b.index === focused) - Number(a.index === focused))
      .flatMap(({ index, start }) => {
        const item = held.items[index + shift - offset];
        return item?.seen.head ? markOf(item, held.items, start - scrollTop) : [];
      });
    // At the top, a new first line should show, unless that would move what the user is about to use.
    place.marks = scrollTop > 0 || element.matches(':hover, :focus-within') ? marks : [];
  };

  /** Runs once for each answer of the server. */
  const takeIn = (element: HTMLElement): void => {
    const { goal } = held;
    const hasChanged = scroll.shown?.version !== held.version;
    scroll.shown = held;
    if (hasChanged) noteListChange();
    if (goal) {
      held.goal = undefined;
      place.isLost = false;
      if (goal.focus) scroll.focus = { index: goal.index, control: ':not(*)' };
      const top = (rowAt(element, goal.index)?.offsetTop ?? -1) - element.scrollTop;
      pin(goal.index, top >= 0 && top < element.clientHeight - 3 * height ? top : element.clientHeight / 3);
      setRevealed(held.items[goal.index - offset]?.seen.number);
    } else if (hasChanged && place.marks.length > 0) {
      const mark = place.marks.find((each) => findAgain(each, held.items) !== -1);
      place.isLost = !mark;
      if (mark) pin(offset + findAgain(mark, held.items), mark.top);
    }
  };

  useLayoutEffect(() => {
    const onFocus = ({ target }: Event): void => scroll.shown && noteFocus(place, scroll.shown, target as Element);
    const resizes = new ResizeObserver(redraw);
    const unmount = list._didMount();
    resizes.observe(scroller.current as Element);
    addEventListener('focusin', onFocus);
    return () => {
      removeEventListener('focusin', onFocus);
      resizes.disconnect();
      unmount();
    };
  }, [place]);

  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    list._willUpdate();
    if (scroll.shown !== held) takeIn(element);
    // A row keeps its element when it moves to another slot, so no resize would tell of its height.
    for (const row of element.querySelectorAll('li')) list.resizeItem(Number(row.dataset.slot), row.offsetHeight);
    const { pin, focus } = scroll;
    const runsOut = (slot < EDGE / 2 && shift > 0) || (slot > slots - EDGE / 2 && shift < excess);
    if (pin) {
      list.getTotalSize();
      element.scrollTop = (list.measurementsCache[pin.index - scroll.shift]?.start ?? 0) - pin.top;
      list.scrollOffset = element.scrollTop;
      if (--pin.passes === 0) scroll.pin = undefined;
      redraw(undefined);
    } else if (runsOut && scroll.goal === undefined) reveal(slot + shift, 'start');
    else pages.lookAt(scroll.goal ?? slot + shift);
    const row = focus && rowAt(element, focus.index);
    if (row) {
      scroll.focus = undefined;
      (row.querySelector<HTMLElement>(focus.control) ?? row).focus({ preventScroll: true });
    } else if (!focus) keepFocus(place, held, element);
    markView();
  });

  const onUse = (): void => {
    place.isLost = false;
    markView();
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    onUse();
    const screenful = Math.floor((scroller.current?.clientHeight ?? 0) / height) - 1;
    const steps: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, PageDown: screenful, PageUp: -screenful };
    // Lines of text take no focus, and the browser's own steps serve them.
    const takesFocus = kind !== 'text';
    const step = { ...(takesFocus && steps), Home: -total, End: total }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    const own = indexOf(event.target);
    // With no row in focus, the first step leads to where the last one stood.
    const from = own === -1 ? Math.max(slot + shift, place.focus?.index ?? 0) - Number(step > 0) : own;
    const index = Math.min(total - 1, Math.max(0, (scroll.focus?.index ?? from) + step));
    if (takesFocus) scroll.focus = { index, control: '.switch' };
    // The row that has the focus may be about to go.
    scroller.current?.focus();
    reveal(index, 'auto');
  };

  return (
    <section
      ref={scroller}
      class={`list ${kind}`}
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it.
      tabIndex={0}
      onKeyDown={onKeyDown}
      onScroll={markView}
      onFocusIn={markView}
      onPointerEnter={markView}
      onWheel={onUse}
      onPointerDown={onUse}
    >
      <ul style={{ height: `${list.getTotalSize()}px` }}>
        {items.map(({ index, start }) => {
          const at = index + shift - offset;
          const item = held.items[at];
          return (
            <li
              key={keys[at] ?? index}
              class={item && item.seen.number === revealed ? 'revealed' : undefined}
              tabIndex={-1}
              data-slot={index}
              data-line={keys[at]}
              aria-posinset={index + shift + 1}
              aria-setsize={total}
              style={{ top: `${start}px`, minHeight: `${height}px` }}
              onAnimationEnd={() => setRevealed(undefined)}
            >
              {item ? children(item) : <div class="skeleton" />}
            </li>
          );
        })}
      </ul>
    </section>
  );
}
