import { useCallback, useState } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';

/** A component's latest failure. `fail` takes whatever was thrown, and records it if it is a bug. */
export function useFailure(): [failure: Failure | null, fail: (error: unknown) => void, clear: () => void] {
  const [failure, setFailure] = useState<Failure | null>(null);
  const fail = useCallback((error: unknown) => setFailure(toFailure(error)), []);
  const clear = useCallback(() => setFailure(null), []);
  return [failure, fail, clear];
}
