import type { AldisError } from '../../../../core/errors.ts';
import type { Transfer } from '../../../../core/station/inbox/transfer.ts';
import type { ReceiveStatistics } from '../../../contract/carriers/network.ts';
import type { DiskStation } from '../../system/disk-station.ts';
import type { Acquisition } from './acquisition.ts';

/** A share by its alias, or by the start of its Merkle root in hex. */
export interface ShareChoice {
  name?: string;
  hash?: string;
}

export interface SourceOptions extends ShareChoice {
  station: DiskStation;
  /** Why a signer is not acceptable, or null. */
  objectionTo(fingerprint: string): Promise<AldisError | null>;
  /** For an update, the folder to compare with. */
  updateFolder: string | null;
  onNote(note: string): void;
  /** Told of the transfer that is about to be collected. */
  onFound?(transfer: Transfer): void;
}

/** Brings a share from the network into the inbox. */
export interface NetworkSource {
  readonly statistics: ReceiveStatistics;
  /** The last reason why a share that was on offer was not taken. */
  readonly refusal: AldisError | null;
  /** What is keeping the share from arriving, as far as can be told. */
  readonly hindrance: string | null;
  /** Leaves the share that `acquire` gave, which proved to be of no use. Returns whether another may come. */
  passOver(refusal: AldisError): boolean;
  /** Resolves when the share is ready to save. Call it again if a block then fails its hash. */
  acquire(signal: AbortSignal): Promise<Acquisition>;
  close(): void;
}
