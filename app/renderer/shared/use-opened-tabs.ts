import { useState } from 'react';

/** A tab stays mounted once it has been opened, so that looking at another does not stop its work. */
export function useOpenedTabs<Tab extends { value: string }>(tabs: readonly Tab[], chosen: string): Tab[] {
  const [opened] = useState(() => new Set<string>());
  opened.add(chosen);
  return tabs.filter(({ value }) => opened.has(value));
}
