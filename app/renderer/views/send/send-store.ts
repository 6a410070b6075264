import { create } from 'zustand';
import type { ParcelSummary } from '../../../../core/station/model.ts';
import type { EncryptionChoice } from '../../../contract/send.ts';
import type { Batch } from '../../shared/file-selection.ts';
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
