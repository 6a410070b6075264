// Keeps the keyboard's place, and brings results to where the user is looking.
import { type RefObject, use, useEffect, useRef } from 'react';
import { useApp } from './app-store.ts';
import { InView } from './use-activity.ts';

const PLACES = 'article, .card, .place, dialog, .view';

function focusPlace(place: HTMLElement): void {
  if (!place.hasAttribute('tabindex')) place.tabIndex = -1;
  place.focus({ preventScroll: true });
}

const isUsable = (element: HTMLElement): boolean =>
  element.isConnected && element.getClientRects().length > 0 && !element.matches(':disabled');

/** When what has the focus is removed, hidden or disabled, the focus goes to what was around it, not to the body. */
export function keepFocus(): void {
  let last: { element: HTMLElement; around: HTMLElement[]; standIn?: HTMLElement } | null = null;
  document.addEventListener('focusin', ({ target }) => {
    if (!(target instanceof HTMLElement) || target === last?.standIn) return;
    const around: HTMLElement[] = [];
    for (
      let place = target.parentElement?.closest<HTMLElement>(PLACES);
      place;
      place = place.parentElement?.closest(PLACES)
    )
      around.push(place);
    last = { element: target, around };
  });
  new MutationObserver((changes) => {
    const active = document.activeElement;
    if (!last || ![document.body, last.element, last.standIn].includes(active as HTMLElement)) return;
    // Asking whether it is shown costs a layout, which the camera's frequent changes must not.
    const mayHaveChanged =
      changes.some(({ type }) => type === 'attributes') || !(last.standIn ?? last.element).isConnected;
    if (!mayHaveChanged) return;
    if (isUsable(last.element)) {
      // A button that was disabled while it worked takes the focus back.
      if (active === last.standIn) last.element.focus({ preventScroll: true });
      return;
    }
    const view = document.querySelector<HTMLElement>('.view:not([hidden])');
    last.standIn = last.around.find(isUsable) ?? view ?? undefined;
    if (last.standIn) focusPlace(last.standIn);
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ['disabled', 'hidden'] });
}

function isBusyElsewhere(place: HTMLElement): boolean {
  const active = document.activeElement;
  const isTyping = active?.matches(
    'textarea:not([readonly]), input:not([type=radio], [type=checkbox], [type=range])',
  );
  return Boolean(
    isTyping ||
      place.contains(active) ||
      (document.querySelector('dialog[open]') && !place.closest('dialog')),
  );
}

/**
 * Brings an element into view whenever `occasion` changes to something true, and may move the focus to it.
 * In another view, that waits for the user's return.
 */
export function useReveal<Element extends HTMLElement>(
  occasion: unknown,
  takesFocus = false,
): RefObject<Element | null> {
  const ref = useRef<Element>(null);
  const revealed = useRef<unknown>(null);
  const view = use(InView);
  const isInView = useApp((state) => view === null || state.view === view);
  useEffect(() => {
    if (!occasion) revealed.current = null;
    if (!occasion || !isInView || revealed.current === occasion) return;
    // After a dialog that led here has given the focus back.
    const timer = setTimeout(() => {
      const element = ref.current;
      revealed.current = occasion;
      if (!element || !isUsable(element)) return;
      element.scrollIntoView({ block: 'nearest' });
      if (takesFocus && !isBusyElsewhere(element)) focusPlace(element);
    }, 20);
    return () => clearTimeout(timer);
  }, [occasion, takesFocus, isInView]);
  return ref;
}

/** As a `ref`, for a field that appears because it is the next thing to fill in. */
export function takeFocus(field: HTMLElement | null): void {
  if (field && !isBusyElsewhere(field)) field.focus();
}
