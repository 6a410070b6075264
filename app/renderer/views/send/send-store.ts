import { create } from 'zustand';
import type { HistoryEntry, ParcelSummary } from '../../../../core/station/model.ts';
import type { EncryptionChoice } from '../../../contract/send.ts';
import { showView } from '../../shared/app-store.ts';
import { type Batch, selectionOfPaths } from '../../shared/file-selection.ts';
import { askForPassphrase } from '../../shared/identity/EncryptionPicker.tsx';
import type { Job } from '../../shared/use-job.ts';

/** All that the user has chosen. Unlike a parcel, it can be packed again at any time. */
export interface Draft {
  batches: Batch[];
  /** Empty when there is no message. */
  text: string;
  encryption: EncryptionChoice;
}

export const EMPTY_DRAFT: Draft = { batches: [], text: '', encryption: null };

/** A draft and the parcel packed from it. `key` is new for each packing, even of the same content. */
export type PreparedDraft = { key: string; draft: Draft; parcel: ParcelSummary };

interface SendState {
  prepared: PreparedDraft | null;
  /** The text in the message box. It is kept when the draft is cleared, because it may have taken long to type. */
  typed: string;
  /** A draft that another view wants sent. */
  requested: Draft | null;
}

export const useSend = create<SendState>()(() => ({ prepared: null, typed: '', requested: null }));

/** The carriers' running jobs, which all depend on the prepared parcel. */
export const carrierJobs = new Set<Pick<Job, 'cancel'>>();

const MAX_DRAFTS = 50;

/** Sent drafts by parcel id, in memory only. The history stores no message text, and a browser gives no paths. */
const drafts = new Map<string, Omit<Draft, 'encryption'>>();

export function rememberDraft(id: string, { batches, text }: Draft): void {
  drafts.delete(id);
  const [oldest] = drafts.set(id, { batches, text }).keys();
  if (drafts.size > MAX_DRAFTS) drafts.delete(oldest);
}

export function forgetDrafts(): void {
  drafts.clear();
}

/**
 * The action that sends a history entry again, or null if its content cannot be found. What was encrypted is
 * encrypted again.
 */
export function sendAgainAction({
  parcelId,
  sources,
  recipients,
  encrypted,
}: HistoryEntry): (() => Promise<void>) | null {
  const content =
    drafts.get(parcelId) ??
    (sources && { batches: [{ selection: selectionOfPaths(sources), removed: [] }], text: '' });
  if (!content) return null;
  return async () => {
    const encryption = recipients ? { to: recipients } : encrypted ? await askForPassphrase() : null;
    if (encrypted && !encryption) return;
    useSend.setState({ requested: { ...content, encryption } });
    showView('send');
  };
}
