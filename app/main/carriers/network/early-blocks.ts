import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import type { DataHeader } from '../../../../core/net/datagram.ts';
import type { Family } from '../../../../core/net/groups.ts';
import { isNotice, signerOfNotice } from '../../../../core/net/lead-in.ts';
import { decodePacket } from '../../../../core/parcel/packet.ts';
import { type BlockKey, keyOf } from '../../../../core/station/inbox/block-store.ts';
import type { Inbox } from '../../../../core/station/inbox/inbox.ts';
import { UNCLAIMED_BLOCKS_LIMIT } from '../../../../core/station/inbox/quota.ts';
import { Offer } from './offer.ts';
import type { SourceOptions } from './source.ts';
import type { Tuner } from './tuner.ts';

const MAX_REFUSED = 256;

/** Takes one acceptable sender's lead-in into the inbox, and clears away whatever no manifest then claims. */
export class EarlyBlocks {
  private readonly inbox: Inbox;
  private readonly tuner: Tuner;
  private readonly objectionTo: SourceOptions['objectionTo'];
  private offer: Offer | null = null;
  private readonly refusedTags = new Set<string>();
  /** True for a block that it began. */
  private readonly keys = new Map<BlockKey, boolean>();

  constructor(inbox: Inbox, tuner: Tuner, objectionTo: SourceOptions['objectionTo']) {
    this.inbox = inbox;
    this.tuner = tuner;
    this.objectionTo = objectionTo;
  }

  get live(): Offer | null {
    return this.offer?.isTaken && this.offer.isLive ? this.offer : null;
  }

  hear(datagram: DataHeader & { packet: Uint8Array }, family: Family): void {
    const { offer, inbox, keys } = this;
    if (offer?.tag !== datagram.tag) return void this.judge(datagram, family);
    offer.hear(datagram, family, performance.now());
    if (!offer.isTaken) return;
    const packet = decodePacket(datagram.packet);
    if (typeof packet === 'string' || packet.kind !== 'data') return;
    const key = keyOf(packet);
    if (!keys.has(key) && keys.size >= UNCLAIMED_BLOCKS_LIMIT) return;
    if (!keys.has(key)) keys.set(key, inbox.collector.fullness(key) === 0);
    this.tuner.meter.total += datagram.packet.length;
    inbox.accept(datagram.packet, packet);
  }

  clear(): void {
    for (const [key, isOwn] of this.keys)
      if (isOwn && !this.inbox.isClaimed(key)) this.inbox.collector.drop(key);
    this.keys.clear();
    this.offer = null;
  }

  private async judge(datagram: DataHeader & { packet: Uint8Array }, family: Family): Promise<void> {
    const { tag, packet } = datagram;
    if (!isNotice(packet) || this.offer?.isLive || this.refusedTags.has(tag) || !this.tuner.mayCheck())
      return;
    const signer = signerOfNotice(packet, { tag, name: this.tuner.name });
    if (!signer) return;
    const offer = new Offer(datagram, family);
    offer.hear(datagram, family, performance.now());
    this.offer = offer;
    // Whatever is wrong is said when the share itself comes.
    offer.isTaken = !(await this.objectionTo(fingerprintOf(signer)).catch(() => true));
    if (offer.isTaken) return;
    if (this.offer === offer) this.offer = null;
    if (this.refusedTags.size < MAX_REFUSED) this.refusedTags.add(tag);
  }
}
