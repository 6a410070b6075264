import type { ReactNode } from 'react';
import { formatFingerprint } from '../../../../core/identity/fingerprint.ts';

/** A fingerprint in two halves of five groups, so that it wraps at the same place on two screens being compared. */
export function Fingerprint({ value, isLarge }: { value: string; isLarge?: boolean }): ReactNode {
  return (
    <code className={`fingerprint ${isLarge ? 'large' : ''}`}>
      <span>{formatFingerprint(value.slice(0, 20))}</span> <span>{formatFingerprint(value.slice(20))}</span>
    </code>
  );
}
