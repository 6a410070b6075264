import { useEffect, useState } from 'react';
import { resetPanelState } from '../../carriers/use-panel-state.ts';
import { call } from '../../client.ts';
import { confirmAction } from '../../shared/components/Dialog.tsx';
import { type FileSelection, type LocatedFiles, remainingPaths } from '../../shared/file-selection.ts';
import { withUnlockedKey } from '../../shared/identity/key-dialogs.tsx';
import { type Job, useJob } from '../../shared/use-job.ts';
import { carrierJobs, type Draft, rememberDraft, useSend } from './send-store.ts';

export interface Packing {
  job: Job;
  /** Packs a draft. The prepared parcel changes only if packing succeeds. */
  pack(draft: Draft): Promise<unknown>;
  withoutItem(draft: Draft, name: string): Draft;
  /** Resolves to false if the user backs out. */
  clear(): Promise<boolean>;
}

/** Replacing the parcel ends the carriers' running jobs, so this asks the user first and then cancels them. */
async function confirmReplaceParcel(): Promise<boolean> {
  const isAgreed =
    carrierJobs.size === 0 ||
    (await confirmAction(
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
  const [copies] = useState(() => new Map<FileSelection, LocatedFiles>());

  function releaseUnused(): void {
    const batches = useSend.getState().prepared?.draft.batches ?? [];
    for (const [selection, { release }] of copies)
      if (!batches.some((batch) => batch.selection === selection) && copies.delete(selection)) release();
  }

  async function clear(): Promise<boolean> {
    if (!(await confirmReplaceParcel())) return false;
    job.cancel();
    useSend.setState({ prepared: null });
    resetPanelState();
    releaseUnused();
    await call('send.clear', {});
    return true;
  }

  async function pack(draft: Draft): Promise<unknown> {
    if (draft.batches.length === 0 && draft.text === '') return clear();
    if (!(await confirmReplaceParcel())) return;
    return job.start('Packing', async (options) => {
      try {
        const paths = new Set<string>();
        for (const batch of draft.batches) {
          const { selection } = batch;
          const located = copies.get(selection) ?? (await selection.locate(options));
          copies.set(selection, located);
          for (const path of remainingPaths(batch, located.paths)) paths.add(path);
        }
        const source = { paths: paths.size > 0 ? [...paths] : undefined, text: draft.text || undefined };
        const parcel = await withUnlockedKey(() =>
          call('send.prepare', { source, encryption: draft.encryption }, options),
        );
        useSend.setState({ prepared: { key: crypto.randomUUID(), draft, parcel } });
        rememberDraft(parcel.id, draft);
      } finally {
        // An aborted packing leaves the copies alone, because the packing that replaced it may be using them.
        if (!options.signal.aborted) releaseUnused();
      }
    });
  }

  function withoutItem(draft: Draft, name: string): Draft {
    const batches = draft.batches
      .map(({ selection, removed }) => ({ selection, removed: [...removed, name] }))
      .filter((batch) => remainingPaths(batch, copies.get(batch.selection)?.paths ?? []).length > 0);
    return { ...draft, batches };
  }

  const requested = useSend((state) => state.requested);
  useEffect(() => {
    if (!requested) return;
    useSend.setState({ requested: null });
    void clear().then((isClear) => isClear && pack(requested));
  });

  return { job, pack, withoutItem, clear };
}
