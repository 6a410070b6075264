import type { AldisError } from '../../../../core/errors.ts';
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
}

/** Brings a share from the network into the inbox. */
export interface NetworkSource {
  readonly statistics: ReceiveStatistics;
  /** The last reason why a share that was on offer was not taken. */
  readonly refusal: AldisError | null;
  /** Resolves when the share is ready to save. Call it again if a block then fails its hash. */
  acquire(signal: AbortSignal): Promise<Acquisition>;
  close(): void;
}
