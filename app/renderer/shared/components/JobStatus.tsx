import type { ReactNode } from 'react';
import type { Job } from '../use-job.ts';
import { Button } from './Button.tsx';
import { FailureNotice } from './FailureNotice.tsx';

/** A job's progress with Cancel, or its failure. */
export function JobStatus({ job: { progress, failure, cancel } }: { job: Job }): ReactNode {
  if (failure) return <FailureNotice key={failure.message} failure={failure} />;
  if (!progress) return null;
  const { label, done, total } = progress;
  return (
    <div className="row job">
      <span>
        {label}
        {total > 0
          ? ` ${Math.floor((100 * done) / total)}%`
          : done > 0
            ? `: ${done.toLocaleString('en')} so far`
            : '…'}
      </span>
      <progress className="grow" aria-label={label} value={total > 0 ? done / total : undefined} />
      <Button kind="quiet" onClick={cancel}>
        Cancel
      </Button>
    </div>
  );
}
