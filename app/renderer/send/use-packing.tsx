import { useEffect, useState } from 'react';
import { forgetKept } from '../carriers/use-panel-state.ts';
import { call } from '../client.ts';
import { askAndDo } from '../components/Dialog.tsx';
import { withUnlockedKey } from '../keys/key-dialogs.tsx';
import type { Located, Offer } from '../picked-files.ts';
import { keptIn } from '../picked-files.ts';
import { type Job, useJob } from '../use-job.ts';
import { rememberDraft } from './send-again.ts';
import { carrierJobs, type Draft, useSend } from './send-store.ts';

export interface Packing {
  job: Job;
  /** Until it succeeds, the last draft stays as it was. */
  pack(draft: Draft): Promise<unknown>;
  /** The draft without one of its items. */
  without(draft: Draft, name: string): Draft;
  /** Resolves to false if the user backs out. */
  clear(): Promise<boolean>;
}

/** A carrier cannot finish once its parcel has been replaced. */
async function mayReplaceParcel(): Promise<boolean> {
  const isAgreed =
    carrierJobs.size === 0 ||
    (await askAndDo(
      { title: 'Stop what is under way?', action: 'Stop it', isDangerous: true },
      <p>
        Aldis is still working on what you chose before. Changing that stops the work, and none of it is
        saved.
      </p>,
    ));
  if (isAgreed) for (const job of carrierJobs) job.cancel();
  return isAgreed;
}

export function usePacking(): Packing {
  const job = useJob();
  // A browser's files are copied once, however often the list changes.
  const [copies] = useState(() => new Map<Offer, Located>());

  function releaseUnused(): void {
    const batches = useSend.getState().prepared?.draft.batches ?? [];
    for (const [offer, { release }] of copies)
      if (!batches.some((batch) => batch.offer === offer) && copies.delete(offer)) release();
  }

  async function clear(): Promise<boolean> {
    if (!(await mayReplaceParcel())) return false;
    job.cancel();
    useSend.setState({ prepared: null });
    forgetKept();
    releaseUnused();
    await call('send.clear', {});
    return true;
  }

  async function pack(draft: Draft): Promise<unknown> {
    if (draft.batches.length === 0 && draft.text === '') return clear();
    if (!(await mayReplaceParcel())) return;
    return job.start('Packing', async (options) => {
      try {
        const paths = new Set<string>();
        for (const batch of draft.batches) {
          const { offer } = batch;
          const located = copies.get(offer) ?? (await offer.locate(options));
          copies.set(offer, located);
          for (const path of keptIn(batch, located.paths)) paths.add(path);
        }
        const source = { paths: paths.size > 0 ? [...paths] : undefined, text: draft.text || undefined };
        const parcel = await withUnlockedKey(() =>
          call('send.prepare', { source, encryption: draft.encryption }, options),
        );
        useSend.setState({ prepared: { key: crypto.randomUUID(), draft, parcel } });
        rememberDraft(parcel.id, draft);
      } finally {
        // A later packing may be using them.
        if (!options.signal.aborted) releaseUnused();
      }
    });
  }

  function without(draft: Draft, name: string): Draft {
    const batches = draft.batches
      .map(({ offer, removed }) => ({ offer, removed: [...removed, name] }))
      .filter((batch) => keptIn(batch, copies.get(batch.offer)?.paths ?? []).length > 0);
    return { ...draft, batches };
  }

  const requested = useSend((state) => state.requested);
  useEffect(() => {
    if (!requested) return;
    useSend.setState({ requested: null });
    void clear().then((isClear) => isClear && pack(requested));
  });

  return { job, pack, without, clear };
}
