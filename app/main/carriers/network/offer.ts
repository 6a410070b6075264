import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { ahead, type DataHeader, tagOf } from '../../../../core/net/datagram.ts';
import type { Family } from '../../../../core/net/groups.ts';
import { decodeManifest, type Manifest, parcelIdOf } from '../../../../core/parcel/manifest.ts';
import type { Packet } from '../../../../core/parcel/packet.ts';
import { rebuildBlock } from '../../../../core/parcel/rebuild.ts';
import { type BlockKey, keyOf } from '../../../../core/station/inbox/block-store.ts';

/** A share that is silent for this long is no longer on offer. */
export const SILENCE_MS = 3000;
/** A jump this large is a restarted sender, not loss. */
const RESTART_GAP = 1_000_000;
const FAMILY_PATIENCE_MS = 1500;
const MAX_MANIFESTS = 16;
/** More than any manifest needs at the smallest MTU. */
const MAX_PACKETS = 32;

export interface Signed {
  id: string;
  fingerprint: string;
  manifest: Manifest;
  bytes: Uint8Array;
  key: BlockKey;
}

/** What is heard under one tag. Its manifests are put together here, so that none reaches the inbox unwanted. */
export class Offer {
  readonly tag: string;
  /** Its newest manifest with the name that is being listened for. */
  signed: Signed | null = null;
  /** Data is held back while this is null. It is null again whenever `signed` changes. */
  isTaken: boolean | null = null;
  header: DataHeader;
  family: Family;
  symbolSize = 0;
  heardAt = 0;
  /** When a block's packet last came. */
  dataAt = 0;
  /** Since the last report. */
  counts = { received: 0, lost: 0 };
  /** Null for one that has been read. */
  private readonly manifests = new Map<BlockKey, Packet[] | null>();

  constructor(header: DataHeader, family: Family) {
    this.tag = header.tag;
    this.header = header;
    this.family = family;
  }

  get isLive(): boolean {
    return performance.now() - this.heardAt < SILENCE_MS;
  }

  hear(header: DataHeader, family: Family, now: number): void {
    const isPreferred = family === 'IPv4' && this.family !== family;
    if (isPreferred || now - this.heardAt > FAMILY_PATIENCE_MS) this.family = family;
    // A beacon comes in each family, and in the idle one it overtakes the data, which would look like loss.
    if (family !== this.family) return;
    const step = ahead(header.sequence, this.header.sequence);
    this.counts.received++;
    if (step > 0 && step < RESTART_GAP) this.counts.lost += step - 1;
    if (step > 0 || step < -RESTART_GAP) this.header = header;
    this.heardAt = now;
  }

  /** Returns a manifest's bytes once they are whole, and until `read` has been given them. */
  gather(packet: Packet): Uint8Array | null {
    const key = keyOf(packet);
    const held = this.manifests.get(key);
    if (held === null) return null;
    const others = (held ?? []).filter(
      ({ symbolSize, firstSymbolId }) =>
        symbolSize === packet.symbolSize && firstSymbolId !== packet.firstSymbolId,
    );
    const packets = [...others.slice(-MAX_PACKETS), packet];
    const rebuilt = rebuildBlock(packets);
    this.manifests.set(key, rebuilt.outcome === 'wrong-hash' ? [] : packets);
    const [oldest] = this.manifests.keys();
    if (this.manifests.size > MAX_MANIFESTS) this.manifests.delete(oldest);
    return rebuilt.outcome === 'done' ? rebuilt.bytes : null;
  }

  /** For a manifest of another name, which needs no checking. */
  passOver(key: BlockKey): void {
    this.manifests.set(key, null);
    if (!this.signed) this.isTaken = false;
  }

  /** Throws if the manifest is forged or malformed. Only a signed manifest says what a share is called. */
  read(key: BlockKey, bytes: Uint8Array, isWanted: (manifest: Manifest) => boolean): void {
    this.manifests.set(key, null);
    const manifest = decodeManifest(bytes);
    const id = parcelIdOf(manifest);
    if (tagOf(id) !== this.tag) return;
    if (isWanted(manifest) && manifest.time > (this.signed?.manifest.time ?? -1)) {
      this.signed = { id, fingerprint: fingerprintOf(manifest.signer), manifest, bytes, key };
      this.isTaken = null;
    } else if (!this.signed) this.isTaken = false;
  }
}
