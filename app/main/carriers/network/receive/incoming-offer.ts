import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import { type DataHeader, sequenceDistance, tagOf } from '../../../../../core/net/datagram.ts';
import type { Family } from '../../../../../core/net/groups.ts';
import { type Manifest, parcelIdOf } from '../../../../../core/parcel/manifest.ts';
import type { Packet } from '../../../../../core/parcel/packet.ts';
import { rebuildBlock } from '../../../../../core/parcel/rebuild.ts';
import { type BlockKey, keyOf } from '../../../../../core/station/inbox/block-store.ts';

/** An offer that sends nothing for this long is not live. */
export const SILENCE_MS = 3000;
/** A jump this large in the sequence number is a restarted sender, not loss. */
const RESTART_GAP = 1_000_000;
/** After this long with nothing in its IP family, an offer is followed in the other. */
const FAMILY_TIMEOUT_MS = 1500;
const MAX_MANIFESTS = 16;
/** More than any manifest needs at the smallest MTU. */
const MAX_MANIFEST_PACKETS = 32;

export interface VerifiedManifest {
  id: string;
  fingerprint: string;
  manifest: Manifest;
  bytes: Uint8Array;
  key: BlockKey;
}

export type VerifiedOffer = IncomingOffer & { verified: VerifiedManifest };

/** The datagrams that arrive under one tag. Manifests are reassembled here, so that no unwanted one reaches the inbox. */
export class IncomingOffer {
  readonly tag: string;
  /** The newest manifest that has a valid signature and the wanted name. */
  verified: VerifiedManifest | null = null;
  /** An undecided offer's data waits in memory. A newer manifest makes the offer undecided again. */
  decision: 'undecided' | 'taken' | 'ignored' = 'undecided';
  symbolSize = 0;
  lastDatagramAt = 0;
  /** When the last packet of a block, rather than of the manifest, arrived. */
  lastDataAt = 0;
  /** Datagrams since the last report. */
  counts = { received: 0, lost: 0 };
  /** Each manifest's packets, or null once it has been checked. */
  private readonly manifests = new Map<BlockKey, Packet[] | null>();

  constructor(
    /** The header with the highest sequence number so far. */
    public header: DataHeader,
    public family: Family,
  ) {
    this.tag = header.tag;
  }

  get isLive(): boolean {
    return performance.now() - this.lastDatagramAt < SILENCE_MS;
  }

  countDatagram(header: DataHeader, family: Family, now: number): void {
    const isPreferred = family === 'IPv4' && this.family !== family;
    if (isPreferred || now - this.lastDatagramAt > FAMILY_TIMEOUT_MS) this.family = family;
    // The manifest comes in both families. In the idle family it overtakes the data, which would look like loss.
    if (family !== this.family) return;
    const step = sequenceDistance(header.sequence, this.header.sequence);
    this.counts.received++;
    if (step > 0 && step < RESTART_GAP) this.counts.lost += step - 1;
    if (step > 0 || step < -RESTART_GAP) this.header = header;
    this.lastDatagramAt = now;
  }

  /** Returns the manifest's bytes if they are whole and have not yet been marked as checked. */
  addManifestPacket(packet: Packet): Uint8Array | null {
    const key = keyOf(packet);
    const held = this.manifests.get(key);
    if (held === null) return null;
    const others = (held ?? []).filter(
      ({ symbolSize, firstSymbolId }) =>
        symbolSize === packet.symbolSize && firstSymbolId !== packet.firstSymbolId,
    );
    const packets = [...others.slice(-MAX_MANIFEST_PACKETS), packet];
    const rebuilt = rebuildBlock(packets);
    this.manifests.set(key, rebuilt.outcome === 'wrong-hash' ? [] : packets);
    const [oldest] = this.manifests.keys();
    if (this.manifests.size > MAX_MANIFESTS) this.manifests.delete(oldest);
    return rebuilt.outcome === 'done' ? rebuilt.bytes : null;
  }

  markChecked(key: BlockKey): void {
    this.manifests.set(key, null);
  }

  /** Takes a manifest whose signature is valid. Only such a manifest says what an offer is called. */
  addManifest(manifest: Manifest, key: BlockKey, bytes: Uint8Array, isWanted: boolean): void {
    const id = parcelIdOf(manifest);
    if (tagOf(id) !== this.tag) return;
    if (isWanted && manifest.time > (this.verified?.manifest.time ?? -1)) {
      this.verified = { id, fingerprint: fingerprintOf(manifest.signer), manifest, bytes, key };
      this.decision = 'undecided';
    } else if (!this.verified) this.decision = 'ignored';
  }
}
