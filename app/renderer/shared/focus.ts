// Preserves the keyboard focus, and scrolls results into view.
import { type RefObject, use, useEffect, useRef } from 'react';
import { useApp } from './app-store.ts';
import { ViewContext } from './use-activity.ts';

const CONTAINERS = 'article, .card, .place, dialog, .view';

function focusContainer(place: HTMLElement): void {
  if (!place.hasAttribute('tabindex')) place.tabIndex = -1;
  place.focus({ preventScroll: true });
}

const isUsable = (element: HTMLElement): boolean =>
  element.isConnected && element.getClientRects().length > 0 && !element.matches(':disabled');

/** When the focused element is removed, hidden or disabled, focuses its nearest container rather than the body. */
export function preserveFocus(): void {
  let last: { element: HTMLElement; containers: HTMLElement[]; substitute?: HTMLElement } | null = null;
  document.addEventListener('focusin', ({ target }) => {
    if (!(target instanceof HTMLElement) || target === last?.substitute) return;
    const containers: HTMLElement[] = [];
    for (
      let place = target.parentElement?.closest<HTMLElement>(CONTAINERS);
      place;
      place = place.parentElement?.closest(CONTAINERS)
    )
      containers.push(place);
    last = { element: target, containers };
  });
  new MutationObserver((changes) => {
    const active = document.activeElement;
    if (!last || ![document.body, last.element, last.substitute].includes(active as HTMLElement)) return;
    // Checking visibility forces a layout, which is too costly for each DOM change while the camera runs.
    const mayHaveChanged =
      changes.some(({ type }) => type === 'attributes') || !(last.substitute ?? last.element).isConnected;
    if (!mayHaveChanged) return;
    if (isUsable(last.element)) {
      // A button that was disabled while it worked takes the focus back.
      if (active === last.substitute) last.element.focus({ preventScroll: true });
      return;
    }
    const view = document.querySelector<HTMLElement>('.view:not([hidden])');
    last.substitute = last.containers.find(isUsable) ?? view ?? undefined;
    if (last.substitute) focusContainer(last.substitute);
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
 * Brings an element into view whenever `trigger` changes to something true, and may move the focus to it.
 * In another view, that waits for the user's return.
 */
export function useReveal<Element extends HTMLElement>(
  trigger: unknown,
  takesFocus = false,
): RefObject<Element | null> {
  const ref = useRef<Element>(null);
  const revealed = useRef<unknown>(null);
  const view = use(ViewContext);
  const isInView = useApp((state) => view === null || state.view === view);
  useEffect(() => {
    if (!trigger) revealed.current = null;
    if (!trigger || !isInView || revealed.current === trigger) return;
    // The delay lets a dialog that has just closed restore the focus first.
    const timer = setTimeout(() => {
      const element = ref.current;
      revealed.current = trigger;
      if (!element || !isUsable(element)) return;
      element.scrollIntoView({ block: 'nearest' });
      if (takesFocus && !isBusyElsewhere(element)) focusContainer(element);
    }, 20);
    return () => clearTimeout(timer);
  }, [trigger, takesFocus, isInView]);
  return ref;
}

/** As a `ref`, for a field that appears because it is the next thing to fill in. */
export function takeFocus(field: HTMLElement | null): void {
  if (field && !isBusyElsewhere(field)) field.focus();
}
