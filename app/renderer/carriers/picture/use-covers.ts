import { useEffect, useEffectEvent, useState } from 'react';
import type { PicturePlan } from '../../../contract/carriers/picture.ts';
import { call } from '../../client.ts';
import type { Batch, Located, Offer } from '../../picked-files.ts';
import { keptIn, nameIn } from '../../picked-files.ts';
import type { Job } from '../../use-job.ts';
import { useKept } from '../use-panel-state.ts';

interface Covers extends Located {
  plan: PicturePlan;
}

interface CoverList {
  covers: Covers | null;
  /** It joins covers that are too small, and replaces any that are not. */
  add(offer: Offer): void;
  remove(path: string): void;
}

/** The covers stay while the rest changes, and are measured against each parcel afresh. */
export function useCovers(job: Job, onChange: () => void): CoverList {
  const [batches, setBatches] = useKept<Batch[]>('covers', []);
  const [covers, setCovers] = useState<Covers | null>(null);
  useEffect(() => covers?.release, [covers]);

  /** Until it succeeds, the list stays as it was. */
  function measure(wanted: Batch[]): void {
    onChange();
    void job.start(
      'Measuring',
      async (options) => {
        const located: Located[] = [];
        const release = (): void => located.forEach((each) => void each.release());
        try {
          for (const { offer } of wanted) located.push(await offer.locate(options));
          const kept = located.map(({ paths }, i) => keptIn(wanted[i], paths));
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

  const measureKept = useEffectEvent(() => batches.length > 0 && measure(batches));
  useEffect(() => void measureKept(), []);

  return {
    covers,
    add: (offer) =>
      measure([...(covers && !covers.plan.coversNeeded ? batches : []), { offer, removed: [] }]),
    remove: (path) =>
      measure(batches.map(({ offer, removed }) => ({ offer, removed: [...removed, nameIn(path)] }))),
  };
}
