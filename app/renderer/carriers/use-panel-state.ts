import { useState } from 'react';

const values = new Map<string, unknown>();

/** Like `useState`, but the value survives the remounting of a carrier's panel for each new packing. */
export function usePanelState<T>(key: string, initial: T): [T, (value: T) => void] {
  const [value, setValue] = useState(() => (values.has(key) ? (values.get(key) as T) : initial));
  return [
    value,
    (next): void => {
      values.set(key, next);
      setValue(next);
    },
  ];
}

export function resetPanelState(): void {
  values.clear();
}
