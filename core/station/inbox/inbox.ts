import { AldisError, type Failure } from '../../errors.ts';
import { fromFailure } from '../../failures.ts';
import type { PublicKeys } from '../../identity/identity.ts';
import { type BlockRef, refOf } from '../../parcel/block.ts';
import type { Manifest } from '../../parcel/manifest.ts';
import { decodePacket, type Packet, type PacketFault } from '../../parcel/packet.ts';
import { SerialQueue } from '../../serial-queue.ts';
import { quote } from '../../text.ts';
import type { ArrivalChannel, ResumeFields } from '../model.ts';
import type { Storage } from '../storage.ts';
import type { Tasks } from '../tasks.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import { BlockCollector } from './collector.ts';
import type { DecodeResult } from './decode-task.ts';
import type { Refusals } from './refusals.ts';
import type { Transfer } from './transfer.ts';
import { TransferStore } from './transfer-store.ts';
export type PacketOutcome = 'useful' | 'repeated' | PacketFault;

/** Marks the transfers that each process is receiving, so that a process which saves one does not delete it under another. */
export interface Leases {
  take(id: string): void;
  release(id: string): void;
  releaseAll(): void;
  isTaken(id: string): boolean;
}

export interface InboxOptions {
  /** For a host where several processes use the same storage. */
  leases?: Leases;
  /** For a host that can take less than the format allows, packed or unpacked. */
  maxParcelBytes?: number;
}

export interface Removal {
  manifest: Manifest;
  /** The transfer's manifests and blocks. */
  keys: BlockKey[];
  /** True if the transfer was saved or discarded, and false if it was refused. */
  isFinished: boolean;
}

/** Pools packets from every carrier, in any order and across restarts, into the transfers that they make. */
export class Inbox {
  readonly collector: BlockCollector;
  readonly refusals: Refusals;
  readonly counts: Record<PacketOutcome | 'failed-blocks', number> = {
    useful: 0,
    repeated: 0,
    foreign: 0,
    damaged: 0,
    'newer-version': 0,
    'over-limit': 0,
    'failed-blocks': 0,
  };
  /** Whether to lease each transfer whose manifest arrives. A command that will save those transfers sets this. */
  takesLeases = false;
  /** Counts the blocks and transfers that a refresh found gone: damaged, or saved and removed by another process. */
  losses = 0;
  private readonly transfers: TransferStore;
  private readonly leases: Leases | undefined;
  private readonly removalListeners: ((removal: Removal) => void)[] = [];
  private readonly changeListeners = new Set<() => void>();
  /** Changes that span several calls to storage must not interleave. */
  private readonly changes = new SerialQueue();

  constructor(
    storage: Storage,
    tasks: Tasks,
    { leases, maxParcelBytes = Number.POSITIVE_INFINITY }: InboxOptions,
  ) {
    this.leases = leases;
    this.collector = new BlockCollector(storage, tasks, {
      isClaimed: (key) => this.isClaimed(key),
      onDecoded: (key, result) => this.onDecoded(key, result),
    });
    this.transfers = new TransferStore(storage, this.collector, maxParcelBytes);
    this.refusals = this.transfers.refusals;
  }

  /** Loads what earlier runs, and other processes with the same home, have left in storage. */
  refresh(): Promise<void> {
    return this.queueChange(() => this.readStorage());
  }

  /** Takes a packet. A caller that has already decoded the bytes passes the result as `packet`. */
  accept(bytes: Uint8Array, packet: Packet | PacketFault = decodePacket(bytes)): PacketOutcome {
    if (typeof packet === 'string') {
      this.counts[packet]++;
      return packet;
    }
    const key = keyOf(packet);
    const knownAs = packet.kind === 'manifest' ? this.transfers.manifests.idOf(key) : undefined;
    const isHeld = packet.kind === 'data' ? this.collector.has(key) : knownAs !== undefined;
    if (knownAs) this.noteAnnounced(this.transfers.get(knownAs));
    // Only data that was still missing counts as activity, because a held block may be sent as part of another parcel.
    else if (!isHeld) for (const transfer of this.transfers.claims.on(key)) transfer.lastSeen = Date.now();
    const acceptance = !isHeld && this.collector.add(packet, bytes) ? 'useful' : 'repeated';
    this.counts[acceptance]++;
    return acceptance;
  }

  /** For a carrier that delivers whole blocks. The caller has verified the manifest by decoding it. */
  async acceptManifest(manifest: Manifest, bytes: Uint8Array): Promise<Transfer> {
    const transfer = await this.admit(keyOf(refOf(bytes)), manifest, bytes);
    this.noteChannel(transfer, 'network');
    if (transfer) return transfer;
    const [{ id: _, ...failure }] = this.refusals.list();
    throw fromFailure(failure);
  }

  async acceptBlock(ref: BlockRef, bytes: Uint8Array): Promise<void> {
    if (refOf(bytes).hash !== ref.hash)
      throw new AldisError('bad-signature', 'A part of the transfer is not what was signed.');
    await this.collector.store.write(ref, bytes);
    this.collector.noteStored(keyOf(ref));
    await this.onDecoded(keyOf(ref), { outcome: 'stored' });
  }

  /** Remembers how an unfinished transfer is coming in, so that it can be resumed the same way. */
  noteChannel(transfer: Transfer | null | undefined, channel: ArrivalChannel, fields?: ResumeFields): void {
    if (!transfer || (transfer.route === channel && !fields) || transfer.isComplete) return;
    transfer.route = channel;
    transfer.way = fields ?? {};
    void this.queueChange(() => this.transfers.storeChannel(transfer));
  }

  list(): Transfer[] {
    return this.transfers.list();
  }

  get(id: string): Transfer | undefined {
    return this.transfers.get(id);
  }

  /** Finds a transfer by its id, or by a prefix that matches only one. Throws otherwise. */
  find(id: string): Transfer {
    const matches = this.list().filter((transfer) => id !== '' && transfer.id.startsWith(id.toLowerCase()));
    if (matches.length === 1) return matches[0];
    throw new AldisError(
      'usage',
      `The inbox has ${matches.length > 1 ? 'several transfers' : 'no transfer'} starting with ${quote(id)}.`,
    );
  }

  isClaimed(key: BlockKey): boolean {
    return this.transfers.claims.has(key);
  }

  transferWithManifest(key: BlockKey): Transfer | undefined {
    return this.transfers.get(this.transfers.manifests.idOf(key));
  }

  signerWith(fingerprint: string): PublicKeys | undefined {
    return this.list().find((transfer) => transfer.fingerprint === fingerprint)?.manifest.signer;
  }

  /** Calls the listener after a block is decoded, or a transfer is added or removed. Returns a function that removes it. */
  onChange(listener: () => void): () => void {
    this.changeListeners.add(listener);
    return () => this.changeListeners.delete(listener);
  }

  onRemoval(listener: (removal: Removal) => void): void {
    this.removalListeners.push(listener);
  }

  /** Deletes a transfer, and each of its blocks that no other needs. A saved transfer stays stored while another process leases it. */
  remove(transfer: Transfer, { wasSaved = false } = {}): Promise<void> {
    return this.queueChange(() => this.delete(transfer, wasSaved, null));
  }

  /** Deletes a transfer that can never verify, and keeps its manifests from starting it again. */
  refuse(transfer: Transfer, failure: Failure): Promise<void> {
    return this.queueChange(() => this.delete(transfer, false, failure));
  }

  async discardUnclaimed(): Promise<void> {
    for (const key of this.collector.quota.keys()) this.collector.drop(key);
    await this.collector.waitForDeletions();
  }

  async close(): Promise<void> {
    await this.collector.close().finally(() => this.changes.idle.then(() => this.leases?.releaseAll()));
  }

  private queueChange<T>(change: () => Promise<T>): Promise<T> {
    return this.changes.run(change).finally(() => this.emitChange());
  }

  private emitChange(): void {
    for (const listener of this.changeListeners) listener();
  }

  private async readStorage(): Promise<void> {
    const gone = (await this.transfers.refresh()) + (await this.collector.refresh());
    this.losses += gone;
  }

  private async delete(transfer: Transfer, wasSaved: boolean, failure: Failure | null): Promise<void> {
    const manifests = this.transfers.manifests.keysOf(transfer.id);
    await this.readStorage();
    const blocks = transfer.claimedKeys();
    this.transfers.forget(transfer);
    if (failure) this.refusals.add(transfer.id, failure, manifests);
    for (const listener of this.removalListeners)
      listener({ manifest: transfer.manifest, keys: [...manifests, ...blocks], isFinished: !failure });
    this.leases?.release(transfer.id);
    if (wasSaved && this.leases?.isTaken(transfer.id)) return;
    for (const key of blocks) if (!this.isClaimed(key)) this.collector.drop(key);
    await this.collector.waitForDeletions();
    // The manifest goes last, so that a crash here leaves nothing that is not listed.
    await this.transfers.deleteManifest(transfer);
  }

  private noteAnnounced(transfer: Transfer | null | undefined): void {
    if (!transfer) return;
    if (this.takesLeases) this.leases?.take(transfer.id);
    transfer.announcedAt = Date.now();
    transfer.lastSeen = transfer.announcedAt;
  }

  private admit(key: BlockKey, manifest: Manifest, bytes: Uint8Array): Promise<Transfer | null> {
    return this.queueChange(async () => {
      const transfer = await this.transfers.admit(key, manifest, bytes);
      this.noteAnnounced(transfer);
      return transfer;
    });
  }

  private async onDecoded(key: BlockKey, result: DecodeResult): Promise<void> {
    this.emitChange();
    if (result.outcome === 'wrong-hash') this.counts['failed-blocks']++;
    else if (result.outcome === 'manifest') await this.admit(key, result.manifest, result.bytes);
    else if (result.outcome === 'refused') this.refusals.add(key, result.failure, [key]);
    else if (result.outcome === 'stored')
      await this.queueChange(async () => {
        for (const transfer of [...this.transfers.claims.on(key)])
          await this.transfers.readBlockList(transfer);
      });
  }
}
