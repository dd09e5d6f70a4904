// The focus stays with its line, and never falls to the body, from where the keyboard starts all over.
import { useEffect } from 'preact/hooks';
import type { Held } from './pages.ts';
import { findAgain, type Line, markOf, type Place } from './place.ts';

/** Once what had the focus is gone, gives it to the nearest part of the page that holds no action. */
export function useFocusFallback(): void {
  useEffect(() => {
    let last: Element | undefined;
    addEventListener('focusin', ({ target }) => {
      last = target as Element;
    });
    new MutationObserver(() => {
      if (!last || last.isConnected || document.activeElement !== document.body) return;
      const places = ['dialog[open] form', '.list', 'main'].map((place) => document.querySelector<HTMLElement>(place));
      places.find(Boolean)?.focus({ preventScroll: true });
    }).observe(document.body, { childList: true, subtree: true });
  }, []);
}

export function indexOf(target: EventTarget | null): number {
  return Number((target as Element | null)?.closest('.list li')?.getAttribute('aria-posinset') ?? 0) - 1;
}

export function rowAt(list: HTMLElement, index: number): HTMLElement | null {
  return list.querySelector(`[aria-posinset="${index + 1}"]:not(:has(.skeleton))`);
}

/** The first word of its name, which tells a row's controls apart. */
function controlOf(element: Element): string {
  if (element.tagName === 'LI') return '';
  return element.getAttribute('role') ?? (element.ariaLabel ?? element.textContent ?? '').split(' ')[0] ?? '';
}

export function noteFocus(place: Place, held: Held<Line>, element: Element): void {
  const index = indexOf(element);
  const line = held.items[index - held.offset];
  if (line) place.focus = { mark: markOf(line, held.items), index, control: controlOf(element), element };
  // The user has gone elsewhere. A dialog gives the focus back, and one that fell is brought back.
  else if (!element.closest('dialog') && (place.focus?.element.isConnected || !element.matches('.list, main'))) {
    place.focus = undefined;
  }
}

/** Brings the focus to its line's row. If the line has gone, it goes to the list, and never to a neighbour. */
export function keepFocus(place: Place, held: Held<Line>, list: HTMLElement): void {
  const { focus } = place;
  const active = document.activeElement ?? document.body;
  if (!focus || !(list.contains(active) || active.matches('body, main'))) return;
  const at = findAgain(focus.mark, held.items);
  const row = at === -1 ? null : rowAt(list, held.offset + at);
  const control = [...(row?.querySelectorAll('button') ?? [])].find((each) => controlOf(each) === focus.control);
  const target = row?.contains(active) ? (active as HTMLElement) : (control ?? row ?? list);
  if (target !== active) target.focus({ preventScroll: true });
  if (row) noteFocus(place, held, target);
  else place.focus = focus;
}
