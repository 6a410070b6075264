import { create } from 'zustand';
import type { ParcelSummary } from '../../../core/station/model.ts';
import type { EncryptionChoice } from '../../contract/send.ts';
import type { Batch } from '../picked-files.ts';
import type { Job } from '../use-job.ts';

/** All that the user has chosen. Unlike a parcel, it can be packed again at any time. */
export interface Draft {
  batches: Batch[];
  /** Empty when there is no message. */
  text: string;
  encryption: EncryptionChoice;
}

export const EMPTY_DRAFT: Draft = { batches: [], text: '', encryption: null };

interface SendState {
  /** `key` is new for each packing, even of the same content. */
  prepared: { key: string; draft: Draft; parcel: ParcelSummary } | null;
  /** What is in the message box. It outlasts the draft, since it may have taken long to type. */
  typed: string;
  /** A draft that another view wants sent. */
  requested: Draft | null;
}

export const useSend = create<SendState>()(() => ({ prepared: null, typed: '', requested: null }));

/** What the carriers are doing with the prepared parcel. */
export const carrierJobs = new Set<Pick<Job, 'cancel'>>();
