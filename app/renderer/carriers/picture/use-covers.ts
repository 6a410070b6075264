import { useEffect, useEffectEvent, useState } from 'react';
import type { PicturePlan } from '../../../contract/carriers/picture.ts';
import { call } from '../../client.ts';
import {
  type Batch,
  baseName,
  type FileSelection,
  type LocatedFiles,
  remainingPaths,
} from '../../shared/file-selection.ts';
import type { Job } from '../../shared/use-job.ts';
import { usePanelState } from '../use-panel-state.ts';

interface Covers extends LocatedFiles {
  plan: PicturePlan;
}

interface CoverList {
  covers: Covers | null;
  /** Appends to the covers if they are too small for the parcel, and otherwise replaces them. */
  add(selection: FileSelection): void;
  remove(path: string): void;
}

/** The cover pictures, which are kept when the parcel changes, and measured against each new parcel. */
export function useCovers(job: Job, onChange: () => void): CoverList {
  const [batches, setBatches] = usePanelState<Batch[]>('covers', []);
  const [covers, setCovers] = useState<Covers | null>(null);
  useEffect(() => covers?.release, [covers]);

  /** The list of covers changes only if the measurement succeeds. */
  function measure(wanted: Batch[]): void {
    onChange();
    void job.start(
      'Measuring',
      async (options) => {
        const located: LocatedFiles[] = [];
        const release = (): void => located.forEach((each) => void each.release());
        try {
          for (const { selection } of wanted) located.push(await selection.locate(options));
          const kept = located.map(({ paths }, i) => remainingPaths(wanted[i], paths));
          const paths = [...new Set(kept.flat())];
          const plan = paths.length > 0 && (await call('picture.plan', { covers: paths }, options));
          setBatches(wanted.filter((_, i) => kept[i].length > 0));
          setCovers(plan ? { paths, release, plan } : null);
          if (!plan) release();
        } catch (error) {
          release();
          throw error;
        }
      },
      'incidental',
    );
  }

  const measureSaved = useEffectEvent(() => batches.length > 0 && measure(batches));
  useEffect(() => void measureSaved(), []);

  return {
    covers,
    add: (selection) =>
      measure([...(covers && !covers.plan.coversNeeded ? batches : []), { selection, removed: [] }]),
    remove: (path) =>
      measure(
        batches.map(({ selection, removed }) => ({ selection, removed: [...removed, baseName(path)] })),
      ),
  };
}
