import { resolve } from 'node:path';
import { AldisError, hasCode } from '../../../core/errors.ts';
import type { BlockRef } from '../../../core/parcel/block.ts';
import type { JobOptions } from '../../contract/model.ts';
import { remove } from '../disk.ts';
import type { Keyring } from '../keys/keyring.ts';
import { runJob } from '../workers/task-worker.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import type { SenderPolicy } from './delivery.ts';
import type { Inbox } from './inbox.ts';
import type { LocalPieces } from './local-pieces.ts';
import { Provenance } from './provenance.ts';
import type { Transfer } from './transfer.ts';

/** An update replaces files, so it is never open to just anyone. */
export function policyForUpdate(
  { home, keyring }: { home: string; keyring: Keyring },
  folder: string,
  policy: SenderPolicy,
): SenderPolicy {
  if (typeof policy === 'object') return policy;
  const earlierSigners = new Provenance(home, folder).signers();
  const isAllowed = (signer: string): boolean =>
    policy === 'anyone' || keyring.senderOf(signer).trust !== 'unknown';
  if (earlierSigners.length > 0) return { earlierSigners: earlierSigners.filter(isAllowed) };
  throw new AldisError(
    'usage',
    'An update replaces files, so it needs a named sender, and nothing has been received into this folder before.',
  );
}

export interface WantedBlock extends BlockRef {
  key: BlockKey;
  /** Through the tables, the index and then the data. */
  number: number;
}

/** What a receiver that can ask for blocks should ask for next. */
export class Acquisition {
  readonly transfer: Transfer;
  /** Set once an update has compared the parcel with its folder. */
  localPieces: LocalPieces | null = null;
  private readonly inbox: Inbox;
  /** Null unless this is an update that has yet to compare. */
  private folderToCompare: string | null;
  private heldLocally = new Set<BlockKey>();
  private numbered: WantedBlock[] = [];

  constructor(inbox: Inbox, transfer: Transfer, updateFolder: string | null) {
    this.inbox = inbox;
    this.transfer = transfer;
    this.folderToCompare =
      updateFolder !== null && transfer.manifest.indexBlockCount > 0 ? resolve(updateFolder) : null;
  }

  get isReady(): boolean {
    return this.transfer.isComplete || (this.localPieces !== null && this.wanted().length === 0);
  }

  /** The share of the parcel that is here, counting what the folder already has. */
  get share(): number {
    const { wanted } = this.transfer;
    const held = wanted.reduce(
      (bytes, { key, length }) =>
        bytes + length * (this.heldLocally.has(key) ? 1 : this.inbox.collector.fullness(key)),
      0,
    );
    return wanted.length > 0
      ? held / wanted.reduce((bytes, { length }) => bytes + length, 0)
      : Number(this.isReady);
  }

  wanted(): WantedBlock[] {
    const { manifest, blocks } = this.transfer;
    const describing = [...manifest.tables, ...(blocks?.index ?? [])];
    // An update asks for no data until it knows what it already has.
    const data = blocks && !manifest.inline && this.folderToCompare === null ? blocks.data : [];
    if (this.numbered.length !== describing.length + data.length) {
      this.numbered = [...describing, ...data].map((ref, number) => ({ ...ref, key: keyOf(ref), number }));
    }
    return this.numbered.filter(({ key }) => !this.inbox.collector.has(key) && !this.heldLocally.has(key));
  }

  /** Compares with the folder, if this is an update and the index has arrived. */
  async compareIfDue(job: JobOptions): Promise<void> {
    const destination = this.folderToCompare;
    if (destination === null || !this.transfer.hasIndex) return;
    try {
      this.localPieces = await runJob(
        'findLocalPieces',
        { home: this.inbox.home, manifest: this.transfer.manifest, destination },
        job,
      );
      this.heldLocally = new Set(this.localPieces.keys);
      this.folderToCompare = null;
    } catch (error) {
      if (!hasCode(error, 'incomplete')) throw error;
      this.inbox.refresh();
    }
  }

  release(): void {
    if (this.localPieces) remove(this.localPieces.folder);
  }
}
