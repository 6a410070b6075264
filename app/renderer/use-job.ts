import { useCallback, useEffect, useRef, useState } from 'react';
import { AldisError, type Failure, hasCode, messageOf } from '../../core/errors.ts';
import type { JobOptions, Progress } from '../../core/station/model.ts';
import { useActivity } from './use-activity.ts';

export interface Job {
  /** Null unless the job is running. */
  progress: Progress | null;
  failure: Failure | null;
  /** Cancels any earlier run. Never rejects: a failure becomes `failure`. */
  start(label: string, work: (options: Required<JobOptions>) => Promise<unknown>): Promise<void>;
  cancel(): void;
}

/** Long work with progress, cancellation and a failure to show. */
export function useJob(): Job {
  const [state, setState] = useState<Pick<Job, 'progress' | 'failure'>>({ progress: null, failure: null });
  const current = useRef<AbortController | null>(null);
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

  const start = useCallback<Job['start']>(async (label, work) => {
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
    } catch (error) {
      const failure: Failure = {
        code: error instanceof AldisError ? error.code : 'io',
        message: messageOf(error),
      };
      update({ progress: null, failure: hasCode(error, 'cancelled') ? null : failure });
    }
  }, []);

  return { ...state, start, cancel };
}
