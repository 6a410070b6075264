import type { AldisError } from '../../../../../core/errors.ts';
import type { OfferFilter } from '../../../../../core/net/groups.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import type { Download } from './download.ts';

export interface SourceOptions extends OfferFilter {
  station: DiskStation;
  /** Why a signer is not acceptable, or null. */
  objectionTo(fingerprint: string): Promise<AldisError | null>;
  /** For an update, the folder whose content need not be fetched. */
  updateFolder: string | null;
  /** For QUIC: when to connect again after a failure. By default, never. */
  retries?: 'always' | 'once-reached';
  onNote(note: string): void;
  /** Called with the transfer that is about to be collected. */
  onFound?(transfer: Transfer): void;
}

export interface DownloadSource {
  /** Resolves when a download is ready to save. If one of its blocks then fails its hash, call this again. */
  collect(signal: AbortSignal): Promise<Download>;
  /** Rejects the offer that `collect` last gave. Returns whether another offer may come. */
  skip?(refusal: AldisError): boolean;
}

/** Brings one offer from the network into the inbox. */
export interface OfferSource extends DownloadSource {
  readonly statistics: ReceiveStatistics;
  /** The latest reason why an offer was not taken. */
  readonly refusal: AldisError | null;
  /** Why the offer is not arriving, if that is known. */
  readonly stallReason: string | null;
  close(): void;
}
