// What every way of receiving has in common: a download, and the source that collects it.
import { resolve } from 'node:path';
import { AldisError, hasCode } from '../../../../../core/errors.ts';
import type { OfferFilter } from '../../../../../core/net/groups.ts';
import type { BlockRef } from '../../../../../core/parcel/block.ts';
import { type BlockKey, keyOf } from '../../../../../core/station/inbox/block-store.ts';
import type { OpenOptions, SenderPolicy } from '../../../../../core/station/inbox/delivery.ts';
import type { Transfer } from '../../../../../core/station/inbox/transfer.ts';
import type { JobOptions, SaveReport } from '../../../../../core/station/model.ts';
import type { ReceiveStatistics } from '../../../../contract/carriers/network.ts';
import { remove } from '../../../system/disk/files.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { hostTasks } from '../../../system/host-tasks.ts';
import type { LocalPieces } from '../../../system/saving/local-pieces.ts';
import { Provenance } from '../../../system/saving/provenance.ts';

/** An update replaces files, so it accepts only a named sender, or those who have sent to the folder before. */
export async function policyForUpdate(
  { home, keyring }: DiskStation,
  folder: string,
  policy: SenderPolicy,
): Promise<SenderPolicy> {
  if (typeof policy === 'object') return policy;
  const senders = await Promise.all(
    new Provenance(home, folder).signers().map((signer) => keyring.senderOf(signer)),
  );
  const allowed = senders.filter(({ trust }) => policy === 'anyone' || trust !== 'unknown');
  if (senders.length > 0) return { earlierSigners: allowed.map(({ fingerprint }) => fingerprint) };
  throw new AldisError(
    'usage',
    'An update replaces files, so it needs a named sender, and nothing has been received into this folder before.',
  );
}

export interface WantedBlock extends BlockRef {
  key: BlockKey;
  /** Blocks are numbered through the tables, the index and then the data. */
  number: number;
}

/** A transfer that is arriving by network, and which blocks it still needs. An update needs only those that its folder lacks. */
export class Download {
  /** Set once an update has compared the parcel with its folder. */
  localPieces: LocalPieces | null = null;
  /** Null unless this is an update that has yet to compare. */
  private folderToCompare: string | null;
  private heldLocally = new Set<BlockKey>();
  private numbered: WantedBlock[] = [];

  constructor(
    private readonly station: DiskStation,
    readonly transfer: Transfer,
    updateFolder: string | null,
  ) {
    this.folderToCompare =
      updateFolder !== null && transfer.manifest.indexBlockCount > 0 ? resolve(updateFolder) : null;
  }

  get isReady(): boolean {
    return this.transfer.isComplete || (this.localPieces !== null && this.wanted().length === 0);
  }

  /** The fraction of the parcel that is here, counting what the folder already has. */
  get fraction(): number {
    const { wanted } = this.transfer;
    const held = wanted.reduce(
      (bytes, { key, length }) =>
        bytes + length * (this.heldLocally.has(key) ? 1 : this.station.inbox.collector.fractionHeld(key)),
      0,
    );
    return wanted.length > 0
      ? held / wanted.reduce((bytes, { length }) => bytes + length, 0)
      : Number(this.isReady);
  }

  wanted(): WantedBlock[] {
    const { manifest, blocks } = this.transfer;
    const describing = [...manifest.tables, ...(blocks?.index ?? [])];
    // An update asks for no data until it has been compared with its folder.
    const data = blocks && !manifest.inline && this.folderToCompare === null ? blocks.data : [];
    if (this.numbered.length !== describing.length + data.length) {
      this.numbered = [...describing, ...data].map((ref, number) => ({ ...ref, key: keyOf(ref), number }));
    }
    return this.numbered.filter(
      ({ key }) => !this.station.inbox.collector.has(key) && !this.heldLocally.has(key),
    );
  }

  /** Compares with the folder, if this is an update and the index has arrived. Returns whether it did. */
  async compareIfDue(job: JobOptions): Promise<boolean> {
    const destination = this.folderToCompare;
    if (destination === null || !this.transfer.hasIndex) return false;
    try {
      this.localPieces = await this.station.run(
        hostTasks.findLocalPieces,
        { folder: this.station.scratchFolder(), manifest: this.transfer.manifest, destination },
        job,
      );
      this.heldLocally = new Set(this.localPieces.keys);
      this.folderToCompare = null;
    } catch (error) {
      if (!hasCode(error, 'incomplete')) throw error;
      // A block of the index failed its hash, and must be collected again.
      await this.station.inbox.refresh();
    }
    return this.folderToCompare === null;
  }

  /** Replaces the files that differ. The policy must come from `policyForUpdate`. */
  update(destination: string, options: OpenOptions): Promise<SaveReport> {
    const isNamed = typeof options.policy === 'object' && 'fingerprint' in options.policy;
    const request = { destination, update: { localPieces: this.localPieces, isNamed } };
    return this.station.delivery.saveWith(this.transfer, 'updated', hostTasks.saveParcel, request, options);
  }

  /** Deletes the pieces that were copied from the folder. */
  release(): void {
    if (this.localPieces) remove(this.localPieces.folder);
  }
}

export interface SourceOptions extends OfferFilter {
  station: DiskStation;
  /** Why a signer is not acceptable, or null. */
  policyViolation(fingerprint: string): Promise<AldisError | null>;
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
