import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { AldisError, type Failure, hasCode } from '../../../core/errors.ts';
import type { PublicKeys } from '../../../core/identity/identity.ts';
import { Coverage } from '../../../core/paper/coverage.ts';
import { type BlockRef, refOf } from '../../../core/parcel/block.ts';
import { decodeManifest, type Manifest, parcelIdOf } from '../../../core/parcel/manifest.ts';
import { decodePacket, type Packet, type PacketFault } from '../../../core/parcel/packet.ts';
import { quote } from '../../../core/text.ts';
import type { InboxStatus, Refusal, TransferStatus } from '../../contract/model.ts';
import { readIfPresent, remove, requireRoom, scratchPath, sweepScratch, writeAtomically } from '../disk.ts';
import { toFailure } from '../failures.ts';
import { homeFolder } from '../home.ts';
import type { Keyring } from '../keys/keyring.ts';
import { type BlockKey, keyOf } from './block-store.ts';
import { Collector } from './collector.ts';
import type { Decoded } from './decode-task.ts';
import { Leases } from './leases.ts';
import { Staging } from './staging.ts';
import { Transfer } from './transfer.ts';

const MAX_TRANSFERS = 1000;
const MAX_REFUSALS = 20;
const MAX_KNOWN_MANIFESTS = 4096;
/** How long a camera must lose sight of a saved parcel before the same codes count as a new transfer. */
const ECHO_MS = 5000;

export type Acceptance = 'useful' | 'repeated' | PacketFault;

/** Pools packets from every carrier, in any order and across restarts, and tracks the parcels they make. */
export class Inbox {
  readonly home: string;
  readonly collector: Collector;
  /** The printed pages seen since the last save. */
  readonly coverage = new Coverage();
  readonly counts: Record<Acceptance | 'failed-blocks', number> = {
    useful: 0,
    repeated: 0,
    foreign: 0,
    damaged: 0,
    'newer-version': 0,
    'over-limit': 0,
    'failed-blocks': 0,
  };
  /** Set by a command that will save what it sees, and exit. */
  takesLeases = false;
  /** Rises when something held turns out to be gone: damaged, or cleared by another copy that has saved it. */
  losses = 0;
  private readonly leftovers: string[];
  private readonly leases: Leases;
  private readonly folder: string;
  private readonly keyring: Keyring;
  private readonly transfers = new Map<string, Transfer>();
  private readonly claims = new Map<BlockKey, Set<Transfer>>();
  /** Manifests already dealt with, and the id of the transfer or refusal that each became. */
  private readonly knownManifests = new Map<BlockKey, string>();
  private refusals: Refusal[] = [];
  /** The blocks of the last parcel that was saved or discarded, which its sender may go on showing. */
  private echo = { keys: new Set<BlockKey>(), until: 0 };

  constructor(home: string, keyring: Keyring) {
    this.home = home;
    this.keyring = keyring;
    this.folder = homeFolder(home, 'inbox', 'manifests');
    this.collector = new Collector(home, {
      isClaimed: (key) => this.claims.has(key),
      onDecoded: (key, result) => this.onDecoded(key, result),
    });
    this.leases = new Leases(home);
    sweepScratch(this.folder);
    this.leftovers = Staging.sweep(home);
    this.refresh();
  }

  /** Takes in what earlier runs, and other copies that share the home, have left on disk. */
  refresh(): void {
    const ids = new Set(readdirSync(this.folder).filter((name) => /^[0-9a-f]{24}$/.test(name)));
    for (const transfer of this.list().filter(({ id }) => !ids.has(id))) {
      this.forget(transfer);
      this.losses++;
    }
    for (const id of ids) {
      const bytes = this.transfers.has(id) ? null : readIfPresent(join(this.folder, id));
      if (!bytes) continue;
      try {
        const seen = statSync(join(this.folder, id), { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
        this.track(decodeManifest(bytes), keyOf(refOf(bytes)), seen);
      } catch {
        // The disk has damaged it. Its blocks stay, and the sender's next manifest replaces it.
      }
    }
    // Tables first: the blocks that they name must be claimed before the quota weighs them.
    for (const transfer of this.transfers.values()) {
      for (const key of transfer.manifest.tables.map(keyOf))
        if (this.collector.store.has(key)) this.collector.noteStored(key);
      this.learnBlocks(transfer);
    }
    this.losses += this.collector.refresh();
  }

  /** `onPacket` is told of it if it is sound. */
  accept(bytes: Uint8Array, onPacket?: (packet: Packet) => void): Acceptance {
    const packet = decodePacket(bytes);
    if (typeof packet !== 'string') onPacket?.(packet);
    const acceptance = typeof packet === 'string' ? packet : this.acceptPacket(packet, bytes);
    this.counts[acceptance]++;
    return acceptance;
  }

  /** For a camera, which goes on seeing a parcel after it has been saved or discarded. */
  acceptLive(bytes: Uint8Array): Acceptance {
    const now = Date.now();
    const packet = now < this.echo.until ? decodePacket(bytes) : 'foreign';
    if (typeof packet === 'string' || !this.echo.keys.has(keyOf(packet)) || this.claims.has(keyOf(packet)))
      return this.accept(bytes);
    this.echo.until = now + ECHO_MS;
    return 'repeated';
  }

  /** For a carrier that has already had to look inside the packet. */
  acceptDecoded(packet: Packet, bytes: Uint8Array): void {
    this.counts[this.acceptPacket(packet, bytes)]++;
  }

  /** For a carrier that delivers whole blocks. The caller has verified the manifest by decoding it. */
  acceptManifest(manifest: Manifest, bytes: Uint8Array): Transfer {
    const id = parcelIdOf(manifest);
    this.admit(keyOf(refOf(bytes)), manifest, bytes);
    const transfer = this.transfers.get(id);
    if (transfer) return transfer;
    const [{ code, message }] = this.refusals;
    throw new AldisError(code, message);
  }

  acceptBlock(ref: BlockRef, bytes: Uint8Array): void {
    if (refOf(bytes).hash !== ref.hash)
      throw new AldisError('bad-signature', 'A block does not have the hash that was signed.');
    this.collector.store.write(ref, bytes);
    this.collector.noteStored(keyOf(ref));
    this.onDecoded(keyOf(ref), { outcome: 'stored' });
  }

  /** A private place for a carrier's own use. It is swept away if this process dies. */
  scratch(): string {
    return scratchPath(this.folder);
  }

  list(): Transfer[] {
    return [...this.transfers.values()].sort((a, b) => b.lastSeen - a.lastSeen);
  }

  /** By id, or by the start of one. */
  find(id: string): Transfer {
    const matches = this.list().filter((transfer) => id !== '' && transfer.id.startsWith(id.toLowerCase()));
    if (matches.length === 1) return matches[0];
    throw new AldisError(
      'usage',
      `The inbox has ${matches.length > 1 ? 'several transfers' : 'no transfer'} starting with ${quote(id)}.`,
    );
  }

  transferWithManifest(key: BlockKey): Transfer | undefined {
    return this.transfers.get(this.knownManifests.get(key) ?? '');
  }

  signerWith(fingerprint: string): PublicKeys | undefined {
    return this.list().find((transfer) => transfer.fingerprint === fingerprint)?.manifest.signer;
  }

  statusOf(transfer: Transfer): TransferStatus {
    return transfer.status(this.keyring.senderOf(transfer.fingerprint));
  }

  status(): InboxStatus {
    return {
      transfers: this.list().map((transfer) => this.statusOf(transfer)),
      refusals: this.refusals,
      printouts: this.coverage.report(),
      unclaimedBytes: this.collector.quota.bytes,
      leftovers: this.leftovers,
      problem: this.collector.problem?.message ?? null,
    };
  }

  /** Deletes a transfer, and each of its blocks that no other needs. A saved one stays while another command is at it. */
  remove(transfer: Transfer, { ignoreEcho = false, wasSaved = false } = {}): void {
    this.refresh();
    const keys = transfer.claimedKeys();
    if (ignoreEcho || wasSaved) {
      const manifests = [...this.knownManifests].filter(([, id]) => id === transfer.id).map(([key]) => key);
      this.echo = { keys: new Set([...keys, ...manifests]), until: Date.now() + ECHO_MS };
    }
    this.forget(this.transfers.get(transfer.id) ?? transfer);
    this.coverage.clear();
    this.leases.release(transfer.id);
    if (wasSaved && this.leases.isTaken(transfer.id)) return;
    // The manifest goes last, so that a crash here leaves nothing that is not listed.
    for (const key of keys) if (!this.claims.has(key)) this.collector.drop(key);
    remove(join(this.folder, transfer.id));
  }

  /** Deletes a transfer that can never verify, and keeps its manifests from starting it again. */
  refuse(transfer: Transfer, failure: Failure): void {
    const manifests = [...this.knownManifests].filter(([, id]) => id === transfer.id);
    this.remove(transfer);
    for (const [key, id] of manifests) this.remember(key, id);
    this.addRefusal(transfer.id, failure);
  }

  dismissRefusal(id: string): void {
    this.refusals = this.refusals.filter((refusal) => refusal.id !== id);
    this.forgetManifestsOf(id);
  }

  discardUnclaimed(): void {
    for (const key of this.collector.quota.keys()) this.collector.drop(key);
  }

  async close(): Promise<void> {
    await this.collector.close().finally(() => this.leases.releaseAll());
  }

  private noteAnnounced(transfer: Transfer): void {
    if (this.takesLeases) this.leases.take(transfer.id);
    transfer.announcedAt = Date.now();
    transfer.lastSeen = transfer.announcedAt;
  }

  private acceptPacket(packet: Packet, bytes: Uint8Array): Acceptance {
    const key = keyOf(packet);
    const now = Date.now();
    const knownAs = packet.kind === 'manifest' ? this.knownManifests.get(key) : undefined;
    const announced = knownAs && this.transfers.get(knownAs);
    if (announced) this.noteAnnounced(announced);
    // Parcels share blocks, so data is no sign of a parcel that needs no more.
    else if (!this.collector.has(key))
      for (const transfer of this.claims.get(key) ?? []) transfer.lastSeen = now;
    if (knownAs || (packet.kind === 'data' && this.collector.has(key))) return 'repeated';
    return this.collector.add(packet, bytes) ? 'useful' : 'repeated';
  }

  private onDecoded(key: BlockKey, result: Decoded): void {
    if (result.outcome === 'wrong-hash') this.counts['failed-blocks']++;
    else if (result.outcome === 'stored')
      for (const transfer of [...(this.claims.get(key) ?? [])]) this.learnBlocks(transfer);
    else if (result.outcome === 'manifest') this.admit(key, result.manifest, result.bytes);
    else if (result.outcome === 'refused') {
      this.remember(key, key);
      this.addRefusal(key, result.failure);
    }
  }

  private admit(key: BlockKey, manifest: Manifest, bytes: Uint8Array): void {
    const id = parcelIdOf(manifest);
    let transfer = this.transfers.get(id);
    this.remember(key, id);
    try {
      if (!transfer) {
        requireRoom(this.folder, manifest.joinedSize - this.collector.quota.bytes, 'The parcel');
        this.makeRoomForTransfer();
      }
      if (!transfer || transfer.manifest.time < manifest.time) {
        writeAtomically(join(this.folder, id), bytes, false);
        if (transfer) this.release(transfer);
        transfer = this.track(manifest, key, Date.now());
      }
      this.noteAnnounced(transfer);
      this.learnBlocks(transfer);
    } catch (error) {
      this.addRefusal(id, toFailure(error, 'store the manifest in the inbox'));
    }
  }

  /** Anyone can sign manifests, so their number is bounded, and only those with no data give way. */
  private makeRoomForTransfer(): void {
    if (this.transfers.size < MAX_TRANSFERS) return;
    const idle = this.list().findLast((transfer) => !transfer.hasProgress);
    if (!idle)
      throw new AldisError(
        'limit',
        `The inbox holds its limit of ${MAX_TRANSFERS} transfers. Save or discard some.`,
      );
    this.forget(idle);
    remove(join(this.folder, idle.id));
  }

  private track(manifest: Manifest, key: BlockKey, lastSeen: number): Transfer {
    const transfer = new Transfer(manifest, this.collector, lastSeen);
    this.transfers.set(transfer.id, transfer);
    this.remember(key, transfer.id);
    this.claim(transfer);
    return transfer;
  }

  private learnBlocks(transfer: Transfer): void {
    try {
      if (transfer.learnBlocks()) this.claim(transfer);
    } catch (error) {
      if (hasCode(error, 'incomplete'))
        for (const table of transfer.manifest.tables) this.collector.drop(keyOf(table));
      else {
        this.forget(transfer);
        remove(join(this.folder, transfer.id));
        this.addRefusal(transfer.id, toFailure(error));
      }
    }
  }

  private claim(transfer: Transfer): void {
    for (const key of transfer.claimedKeys()) {
      this.claims.set(key, (this.claims.get(key) ?? new Set()).add(transfer));
      this.collector.quota.release(key);
    }
  }

  private release(transfer: Transfer): void {
    for (const key of transfer.claimedKeys()) {
      this.claims.get(key)?.delete(transfer);
      if (this.claims.get(key)?.size === 0) this.claims.delete(key);
    }
  }

  private forget(transfer: Transfer): void {
    this.release(transfer);
    this.transfers.delete(transfer.id);
    this.forgetManifestsOf(transfer.id);
  }

  private remember(key: BlockKey, id: string): void {
    this.knownManifests.set(key, id);
    const [oldest] = this.knownManifests.keys();
    if (this.knownManifests.size > MAX_KNOWN_MANIFESTS) this.knownManifests.delete(oldest);
  }

  private forgetManifestsOf(id: string): void {
    for (const [key, knownAs] of this.knownManifests) if (knownAs === id) this.knownManifests.delete(key);
  }

  private addRefusal(id: string, failure: Failure): void {
    this.refusals = [{ id, ...failure }, ...this.refusals.filter((refusal) => refusal.id !== id)].slice(
      0,
      MAX_REFUSALS,
    );
  }
}
