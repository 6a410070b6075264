import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { SendStatistics } from '../../../../contract/carriers/network.ts';

export interface OfferHooks {
  /** Called, and awaited, when the first whole pass has been sent on a one-way link. */
  onFirstPass?(): Promise<void>;
  /** Gives a signed bulletin to send ahead of the manifest. */
  bulletin?(): Uint8Array;
}

/** Makes parcels available to receivers. */
export interface OfferSender {
  /** The carrier's name in the history. */
  readonly carrier: string;
  readonly isOneWay: boolean;
  readonly statistics: SendStatistics;
  /** Resolves to the offer's address. Use `addOffer`, which also writes the history. */
  add(parcel: SpooledParcel, hooks: OfferHooks): Promise<string>;
  remove(parcel: SpooledParcel): void;
  /** Sends until the signal aborts, or every offer has had the passes that were asked for. */
  run(signal: AbortSignal, onNote?: (note: string) => void): Promise<void>;
  close(): Promise<void>;
}
