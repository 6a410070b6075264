import { type RefObject, useEffect, useRef } from 'react';

/** Fills each of a form's fields from `values`, by name, when the field appears or the values are replaced. */
export function useFilledForm(values: Record<string, string> | undefined): RefObject<HTMLFormElement | null> {
  const form = useRef<HTMLFormElement>(null);
  const filledFrom = useRef(new WeakMap<Element, unknown>());
  useEffect(() => {
    for (const field of form.current?.querySelectorAll<HTMLInputElement>('.field [name]') ?? []) {
      const value = values?.[field.name];
      if (value === undefined || filledFrom.current.get(field) === values) continue;
      if (field.value !== value) field.value = value;
      // A select may not have its options yet, in which case a later render fills it.
      if (field.value === value) filledFrom.current.set(field, values);
    }
  });
  return form;
}
