import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../../core/errors.ts';
import { rethrowIfBug, toAldisError } from '../../../../../core/failures.ts';
import { type Announcement, decodeDatagram } from '../../../../../core/net/datagram.ts';
import {
  DIRECTORY,
  type Family,
  matchesFilter,
  type OfferFilter,
  offerName,
  PORTS,
} from '../../../../../core/net/groups.ts';
import { Wakeup } from '../../../../../core/net/loops.ts';
import { decodeManifest, unverifiedAliasIn } from '../../../../../core/parcel/manifest.ts';
import { decodePacket, hasManifestKind, type Packet } from '../../../../../core/parcel/packet.ts';
import { type BlockKey, keyOf } from '../../../../../core/station/inbox/block-store.ts';
import type { DiskStation } from '../../../system/disk-station.ts';
import { type Link, linkChangeReporter } from '../link/link.ts';
import { ByteMeter } from '../link/throughput.ts';
import { Download } from './download.ts';
import { FeedbackSender } from './feedback-sender.ts';
import { IncomingOffer, SILENCE_MS, type VerifiedOffer } from './incoming-offer.ts';

const MAX_OFFERS = 256;
/** Data datagrams that may wait in memory for their offer to be taken or ignored. */
const MAX_BACKLOG = 4096;
const WASTED_CHECKS_PER_SECOND = 60;
const MIN_WAKE_INTERVAL_MS = 10;
/** Every sender announces each of its offers within this time. */
export const ANNOUNCEMENT_ROUND_MS = 600;
const MAX_ANNOUNCEMENTS_WITHOUT_DATA = 8;

/** Limits signature checks. Anyone can send signatures, and each check blocks the socket's thread for milliseconds. */
export class SignatureBudget {
  renewsAt = 0;
  private left = 0;

  /** Returns whether a signature may be checked now. */
  spend(): boolean {
    const now = performance.now();
    if (now >= this.renewsAt) [this.left, this.renewsAt] = [WASTED_CHECKS_PER_SECOND, now + 1000];
    if (this.left === 0) return false;
    this.left--;
    return true;
  }

  /** A check of something that proved to be wanted does not count against the limit. */
  refund(): void {
    this.left = Math.min(this.left + 1, WASTED_CHECKS_PER_SECOND);
  }
}

export interface ReceiverOptions extends OfferFilter {
  /** For an update, the folder whose content need not be fetched. */
  updateFolder: string | null;
  onNote(note: string): void;
  /** A manifest was forged or malformed. */
  onBadManifest(error: AldisError): void;
  onBulletin?(signed: Uint8Array): void;
}

/**
 * Receives the offers of one name by multicast or unicast, and verifies their manifests. Its owner runs a loop on
 * `nextChange`, and decides which offers to `take`. Only the data of a taken offer reaches the inbox.
 */
export class DatagramReceiver {
  readonly meter = new ByteMeter();
  readonly budget = new SignatureBudget();
  /** The owner adds its own deadlines and events to this. */
  readonly wakeup = new Wakeup(MIN_WAKE_INTERVAL_MS);
  readonly feedback: FeedbackSender;
  /** As `offerName` gives it. Empty until `start` has found it. */
  private name = '';
  private readonly byTag = new Map<string, IncomingOffer>();
  private backlog: { offer: IncomingOffer; bytes: Uint8Array; packet: Packet }[] = [];
  /** By Merkle root. Filled only while a hash is being looked up. */
  private readonly announced = new Map<string, Announcement>();
  private announcementsWithoutData = 0;
  /** Whole manifests that wait for the signature budget. */
  private readonly unchecked = new Map<IncomingOffer, { key: BlockKey; bytes: Uint8Array }>();
  private readonly reportLinkChange: () => void;
  private readonly stopObservingInbox: () => void;

  /** Takes over the link. */
  constructor(
    private readonly station: DiskStation,
    private readonly link: Link,
    private readonly options: ReceiverOptions,
  ) {
    this.feedback = new FeedbackSender(link, station.inbox.collector, this.wakeup);
    this.reportLinkChange = linkChangeReporter(link, options.onNote);
    this.stopObservingInbox = station.inbox.onChange(() => this.wakeup.wake());
    link.observer = this.wakeup;
    this.wakeup.wake();
  }

  /** The offers that have a verified manifest with the wanted name, oldest first. */
  get offers(): VerifiedOffer[] {
    return [...this.byTag.values()].filter((offer): offer is VerifiedOffer => offer.verified !== null);
  }

  /** Explains an offer whose announcements, which are small, arrive while its data, which fills the MTU, does not. */
  get stallReason(): string | null {
    if (this.announcementsWithoutData < MAX_ANNOUNCEMENTS_WITHOUT_DATA) return null;
    const mtu = this.link.mtu < 1500 ? this.link.mtu : 1280;
    return `The offer is announced, but its larger datagrams do not arrive. Either the sender’s MTU is larger than this link’s (give it --mtu ${mtu}), or a firewall drops UDP port ${PORTS.data}.`;
  }

  async start(signal: AbortSignal): Promise<void> {
    const { link, options } = this;
    (await this.station.openInbox()).collector.warmUp();
    const onDatagram = (bytes: Uint8Array, family: Family): void => {
      try {
        this.onDatagram(bytes, family);
      } catch (error) {
        this.wakeup.fail(error);
      }
    };
    await link.join(DIRECTORY, onDatagram);
    if (options.name === undefined) {
      // By unicast, announcements come to the data's port.
      const leave = await link.join({ purpose: 'data', name: '' }, onDatagram);
      this.name = await this.lookUpName(signal).finally(leave);
    } else this.name = offerName({ alias: options.name, root: '' });
    this.feedback.topic = { purpose: 'feedback', name: this.name };
    await link.join({ purpose: 'data', name: this.name }, onDatagram);
    this.wakeup.wake();
  }

  /**
   * Waits for a manifest, announcement or bulletin to arrive, for the inbox or the link to change, for an offer to
   * fall silent, or for a deadline. Data packets do not end the wait, but the blocks that they complete do.
   */
  async nextChange(signal: AbortSignal): Promise<void> {
    const { wakeup, unchecked, budget } = this;
    for (const offer of this.offers) if (offer.isLive) wakeup.wakeAt(offer.lastDatagramAt + SILENCE_MS);
    if (unchecked.size > 0) wakeup.wakeAt(budget.renewsAt);
    await wakeup.wait(signal);
    this.reportLinkChange();
    for (const [offer, { key, bytes }] of unchecked) {
      if (!budget.spend()) break;
      this.checkManifest(offer, key, bytes);
    }
  }

  /** Lets the offer's data into the inbox. Throws if the inbox refuses its manifest. */
  async take(offer: VerifiedOffer): Promise<Download> {
    const { verified } = offer;
    const { inbox } = this.station;
    const transfer = await inbox.acceptManifest(verified.manifest, verified.bytes).catch((error) => {
      this.ignore(offer);
      throw error;
    });
    if (offer.verified === verified) offer.decision = 'taken';
    for (const { bytes, packet } of this.removeBacklog(offer)) inbox.accept(bytes, packet);
    return new Download(this.station, transfer, this.options.updateFolder);
  }

  /** Does whatever is due for an unfinished download: compares it with the update's folder, and asks for blocks. */
  async advance(offer: VerifiedOffer, download: Download, signal: AbortSignal): Promise<void> {
    // The comparison may have found every block in the folder, which the inbox would not announce.
    if (await download.compareIfDue({ signal })) this.wakeup.wake();
    await this.feedback.requestBlocks(offer, download);
  }

  ignore(offer: IncomingOffer): void {
    offer.decision = 'ignored';
    this.removeBacklog(offer);
  }

  /** If the offer's datagrams keep coming, they make a new, undecided offer. */
  forget(offer: IncomingOffer): void {
    if (this.byTag.get(offer.tag) === offer) this.byTag.delete(offer.tag);
    this.unchecked.delete(offer);
  }

  close(): void {
    this.link.close();
    this.stopObservingInbox();
  }

  private removeBacklog(offer: IncomingOffer): typeof this.backlog {
    const own = this.backlog.filter((held) => held.offer === offer);
    if (own.length > 0) this.backlog = this.backlog.filter((held) => held.offer !== offer);
    return own;
  }

  private async lookUpName(signal: AbortSignal): Promise<string> {
    while (this.announced.size === 0) await this.nextChange(signal);
    // The hash prefix may fit a second offer, which has yet to be announced.
    await sleep(ANNOUNCEMENT_ROUND_MS, undefined, { signal });
    const [announcement, ...others] = this.announced.values();
    if (others.length === 0) return offerName(announcement);
    throw new AldisError(
      'usage',
      `${others.length + 1} offers have a hash that starts with ${this.options.hash}. Give more of it.`,
    );
  }

  private onDatagram(bytes: Uint8Array, family: Family): void {
    const datagram = decodeDatagram(bytes);
    if (datagram?.type === 'announcement') this.onAnnouncement(datagram);
    else if (datagram?.type === 'bulletin') this.options.onBulletin?.(datagram.signed);
    if (datagram?.type !== 'data' || this.name === '') return;
    const now = performance.now();
    const known = this.byTag.get(datagram.tag);
    if (known && now - known.lastDatagramAt >= SILENCE_MS) this.wakeup.wake();
    known?.countDatagram(datagram, family, now);
    // An ignored offer's manifests are still read, because a newer manifest may make the offer wanted.
    if (known?.decision === 'ignored' && !hasManifestKind(datagram.packet)) return;
    const packet = decodePacket(datagram.packet);
    if (typeof packet === 'string') return;
    const offer = known ?? this.add(new IncomingOffer(datagram, family));
    if (!known) offer.countDatagram(datagram, family, now);
    offer.symbolSize = packet.symbolSize;
    if (offer.decision !== 'ignored') this.meter.total += bytes.length;
    if (packet.kind === 'manifest') this.onManifestPacket(offer, packet, datagram.packet);
    else {
      offer.lastDataAt = now;
      if (offer.decision === 'taken') this.station.inbox.accept(datagram.packet, packet);
      else if (this.backlog.push({ offer, bytes: datagram.packet, packet }) > MAX_BACKLOG)
        this.backlog.splice(0, MAX_BACKLOG / 4);
    }
  }

  private onManifestPacket(offer: IncomingOffer, packet: Packet, packetBytes: Uint8Array): void {
    const { inbox } = this.station;
    const key = keyOf(packet);
    this.wakeup.wake();
    // The inbox gets repeats of a known manifest, because they show that the transfer is live.
    if (offer.decision === 'taken' && key === offer.verified?.key && inbox.transferWithManifest(key))
      inbox.accept(packetBytes, packet);
    const bytes = offer.addManifestPacket(packet);
    if (!bytes) return;
    const alias = unverifiedAliasIn(bytes);
    // A manifest that claims another name is not worth a signature check.
    if (alias !== null && !matchesFilter({ alias, root: '' }, { name: this.options.name })) {
      offer.markChecked(key);
      if (!offer.verified) this.ignore(offer);
    } else if (this.budget.spend()) this.checkManifest(offer, key, bytes);
    else this.unchecked.set(offer, { key, bytes });
  }

  private checkManifest(offer: IncomingOffer, key: BlockKey, bytes: Uint8Array): void {
    this.unchecked.delete(offer);
    offer.markChecked(key);
    try {
      const manifest = decodeManifest(bytes);
      offer.addManifest(manifest, key, bytes, matchesFilter(manifest, this.options));
    } catch (error) {
      rethrowIfBug(error);
      this.options.onBadManifest(toAldisError(error));
    }
    if (offer.decision === 'ignored') this.removeBacklog(offer);
  }

  private onAnnouncement(announcement: Announcement): void {
    if (!matchesFilter(announcement, this.options)) return;
    if (this.name === '' && this.announced.size < MAX_OFFERS)
      this.announced.set(announcement.root, announcement);
    const hasData = this.byTag.get(announcement.tag)?.isLive;
    this.announcementsWithoutData = hasData ? 0 : this.announcementsWithoutData + 1;
    this.wakeup.wake();
  }

  /** When the table is full, evicts the offer that has been silent longest. Live, wanted offers are evicted last. */
  private add(offer: IncomingOffer): IncomingOffer {
    if (this.byTag.size >= MAX_OFFERS) {
      const rank = ({ verified, decision, isLive, lastDatagramAt }: IncomingOffer): number =>
        (verified && decision !== 'ignored' && isLive ? 2 ** 50 : 0) + lastDatagramAt;
      this.forget([...this.byTag.values()].reduce((a, b) => (rank(a) <= rank(b) ? a : b)));
    }
    this.byTag.set(offer.tag, offer);
    return offer;
  }
}
