import { createContext, use, useCallback, useEffect, useRef, useState } from 'react';
import type { Failure } from '../../../core/errors.ts';
import { toFailure } from '../../../core/failures.ts';
import type { JobOptions, Progress } from '../../../core/station/model.ts';
import { announceEnd, useActivity, ViewContext } from './use-activity.ts';

export interface Job {
  /** Null unless the job is running. */
  progress: Progress | null;
  failure: Failure | null;
  /**
   * Cancels any earlier run. Never rejects: an error becomes `failure`. Incidental work, such as a preview,
   * can be stopped without asking the user, and its success is not announced.
   */
  start(
    label: string,
    work: (options: Required<JobOptions>) => Promise<unknown>,
    kind?: 'incidental',
  ): Promise<void>;
  cancel(): void;
}

/** Collects the running jobs of the components inside it, except incidental ones. */
export const JobGroup = createContext<Set<Pick<Job, 'cancel'>> | null>(null);

/** Long work with progress, cancellation and a failure to show. */
export function useJob(): Job {
  const [state, setState] = useState<Pick<Job, 'progress' | 'failure'>>({ progress: null, failure: null });
  const current = useRef<AbortController | null>(null);
  const [isIncidental, setIncidental] = useState(false);
  const { progress } = state;
  useActivity(
    progress !== null,
    progress && progress.total > 0 ? progress.done / progress.total : null,
    progress?.label,
  );

  const cancel = useCallback(() => {
    current.current?.abort();
    setState({ progress: null, failure: null });
  }, []);
  useEffect(() => () => current.current?.abort(), []);

  const [view, group, isMember] = [use(ViewContext), use(JobGroup), progress !== null && !isIncidental];
  useEffect(() => {
    if (!isMember || !group) return;
    const member = { cancel };
    group.add(member);
    return () => void group.delete(member);
  }, [group, isMember, cancel]);

  const start = useCallback<Job['start']>(
    async (label, work, kind) => {
      setIncidental(kind === 'incidental');
      current.current?.abort();
      const abort = new AbortController();
      current.current = abort;
      const update = (next: typeof state): void => {
        if (!abort.signal.aborted) setState(next);
      };
      update({ progress: { label, done: 0, total: 0 }, failure: null });
      try {
        await work({
          signal: abort.signal,
          onProgress: (latest) => update({ progress: latest, failure: null }),
        });
        update({ progress: null, failure: null });
        if (!abort.signal.aborted && !kind) announceEnd(view, label, 'done');
      } catch (error) {
        const failure = toFailure(error);
        const isCancelled = abort.signal.aborted || failure.code === 'cancelled';
        update({ progress: null, failure: isCancelled ? null : failure });
        if (!isCancelled)
          announceEnd(view, label, failure.code.startsWith('needs-') ? 'needs you' : 'failed');
      }
    },
    [view],
  );

  return { ...state, start, cancel };
}
