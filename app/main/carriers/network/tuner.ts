import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../core/errors.ts';
import { toAldisError } from '../../../../core/failures.ts';
import { type Announcement, type DataHeader, decodeDatagram } from '../../../../core/net/datagram.ts';
import { DIRECTORY, type Family, normalizeAlias, shareName } from '../../../../core/net/groups.ts';
import { claimedAliasIn, type Manifest } from '../../../../core/parcel/manifest.ts';
import { claimsToBeManifest, decodePacket, type Packet } from '../../../../core/parcel/packet.ts';
import { type BlockKey, keyOf } from '../../../../core/station/inbox/block-store.ts';
import type { Inbox } from '../../../../core/station/inbox/inbox.ts';
import type { Transfer } from '../../../../core/station/inbox/transfer.ts';
import type { Link } from './link.ts';
import { Meter } from './meter.ts';
import { Offer, SILENCE_MS, type Signed } from './offer.ts';
import type { ShareChoice } from './source.ts';

const MAX_OFFERS = 256;
/** Datagrams held while their manifest is awaited or judged. */
const MAX_BACKLOG = 4096;
/** Of checks that lead nowhere. Anyone can send signatures, and each takes milliseconds of the thread that reads the socket. */
const CHECKS_PER_SECOND = 60;
const LOOKUP_MS = 20;
/** One round of announcements. */
export const ROUND_MS = 600;
const UNHEARD_ANNOUNCEMENTS = 8;

export interface TunerEvents {
  /** A manifest was forged or malformed. */
  onRefusal(error: AldisError): void;
  onBulletin?(signed: Uint8Array): void;
  onLeadIn?(datagram: DataHeader & { packet: Uint8Array }, family: Family): void;
}

/** Hears what is on offer under one name. Only the data of an offer that has been taken reaches the inbox. */
export class Tuner {
  readonly meter = new Meter();
  /** As `shareName` gives it. Empty until a hash has been looked up. */
  name = '';
  private readonly link: Link;
  private readonly inbox: Inbox;
  private readonly choice: ShareChoice;
  private readonly events: TunerEvents;
  private readonly byTag = new Map<string, Offer>();
  private backlog: { offer: Offer; bytes: Uint8Array; packet: Packet }[] = [];
  private readonly announced = new Map<string, Announcement>();
  /** Announcements in a row whose share's own datagrams were not being heard. */
  private unheard = 0;
  /** Whole manifests that wait for their turn to be checked. */
  private readonly postponed = new Map<Offer, { key: BlockKey; whole: Uint8Array }>();
  private checks = { left: CHECKS_PER_SECOND, since: 0 };

  constructor(link: Link, inbox: Inbox, choice: ShareChoice, events: TunerEvents) {
    this.link = link;
    this.inbox = inbox;
    this.choice = choice;
    this.events = events;
  }

  /** Those that have a signed manifest with the right name, oldest first. */
  get offers(): (Offer & { signed: Signed })[] {
    return [...this.byTag.values()].filter(
      (offer): offer is Offer & { signed: Signed } => offer.signed !== null,
    );
  }

  /** Announcements are small, and data fills the MTU. */
  get hindrance(): string | null {
    if (this.unheard < UNHEARD_ANNOUNCEMENTS) return null;
    const mtu = this.link.mtu < 1500 ? this.link.mtu : 1280;
    return `The share is announced, but its larger datagrams do not arrive. Either the sender’s MTU is larger than this link’s (give it --mtu ${mtu}), or a firewall drops UDP port 42424.`;
  }

  async start(signal: AbortSignal): Promise<void> {
    const { link, choice } = this;
    const onDatagram = (bytes: Uint8Array, family: Family): void => this.onDatagram(bytes, family);
    await link.join(DIRECTORY, onDatagram);
    if (choice.name === undefined) {
      // By unicast, announcements come to the data's port.
      const leave = await link.join({ purpose: 'data', name: '' }, onDatagram);
      this.name = await this.lookUp(signal).finally(leave);
    } else this.name = shareName({ alias: choice.name, root: '' });
    await link.join({ purpose: 'data', name: this.name }, onDatagram);
  }

  /** Throws if the inbox refuses it. */
  async take(offer: Offer & { signed: Signed }): Promise<Transfer> {
    const { signed } = offer;
    const transfer = await this.inbox.acceptManifest(signed.manifest, signed.bytes).catch((error) => {
      this.ignore(offer);
      throw error;
    });
    if (offer.signed === signed) offer.isTaken = true;
    for (const { bytes, packet } of this.takeBacklog(offer)) this.inbox.accept(bytes, packet);
    return transfer;
  }

  ignore(offer: Offer): void {
    offer.isTaken = false;
    this.takeBacklog(offer);
  }

  /** If it is heard again, it is a new offer. */
  forget(offer: Offer): void {
    if (this.byTag.get(offer.tag) === offer) this.byTag.delete(offer.tag);
  }

  /** Call it often. */
  checkPostponed(): void {
    for (const [offer, { key, whole }] of this.postponed) {
      if (this.byTag.get(offer.tag) === offer && !this.mayCheck()) return;
      this.postponed.delete(offer);
      if (this.byTag.get(offer.tag) === offer) this.check(offer, key, whole);
    }
  }

  /** A check proved to be of something that is wanted, so it does not count against the limit. */
  refundCheck(): void {
    this.checks.left = Math.min(this.checks.left + 1, CHECKS_PER_SECOND);
  }

  /** Whether a signature may be checked now. */
  mayCheck(): boolean {
    const now = performance.now();
    if (now - this.checks.since > 1000) this.checks = { left: CHECKS_PER_SECOND, since: now };
    if (this.checks.left === 0) return false;
    this.checks.left--;
    return true;
  }

  private takeBacklog(offer: Offer): typeof this.backlog {
    const own = this.backlog.filter((held) => held.offer === offer);
    if (own.length > 0) this.backlog = this.backlog.filter((held) => held.offer !== offer);
    return own;
  }

  private isWanted({ alias, root }: Pick<Manifest, 'alias' | 'root'>): boolean {
    const { name, hash = '' } = this.choice;
    return (name === undefined || normalizeAlias(alias) === normalizeAlias(name)) && root.startsWith(hash);
  }

  private async lookUp(signal: AbortSignal): Promise<string> {
    while (this.announced.size === 0) await sleep(LOOKUP_MS, undefined, { signal });
    // To learn whether the prefix fits another share too.
    await sleep(ROUND_MS, undefined, { signal });
    const [share, ...others] = this.announced.values();
    if (others.length === 0) return shareName(share);
    throw new AldisError(
      'usage',
      `${others.length + 1} shares have a hash that starts with ${this.choice.hash}. Give more of it.`,
    );
  }

  private onDatagram(bytes: Uint8Array, family: Family): void {
    const datagram = decodeDatagram(bytes);
    if (datagram?.type === 'bulletin') this.events.onBulletin?.(datagram.signed);
    else if (datagram?.type === 'lead-in') this.events.onLeadIn?.(datagram, family);
    else if (datagram?.type === 'announcement') this.onAnnouncement(datagram);
    if (datagram?.type !== 'data' || this.name === '') return;
    const now = performance.now();
    const known = this.byTag.get(datagram.tag);
    known?.hear(datagram, family, now);
    // Manifests are always read: a newer one may make an ignored parcel the one that is wanted.
    if (known?.isTaken === false && !claimsToBeManifest(datagram.packet)) return;
    const packet = decodePacket(datagram.packet);
    if (typeof packet === 'string') return;
    const offer = known ?? this.add(new Offer(datagram, family));
    if (!known) offer.hear(datagram, family, now);
    offer.symbolSize = packet.symbolSize;
    if (offer.isTaken !== false) this.meter.total += bytes.length;
    if (packet.kind === 'manifest') this.onManifest(offer, packet, datagram.packet);
    else {
      offer.dataAt = now;
      if (offer.isTaken) this.inbox.accept(datagram.packet, packet);
      else if (this.backlog.push({ offer, bytes: datagram.packet, packet }) > MAX_BACKLOG)
        this.backlog.splice(0, MAX_BACKLOG / 4);
    }
  }

  private onManifest(offer: Offer, packet: Packet, bytes: Uint8Array): void {
    const key = keyOf(packet);
    // The inbox hears it too, so that it knows the transfer to be live.
    if (offer.isTaken && key === offer.signed?.key && this.inbox.transferWithManifest(key))
      this.inbox.accept(bytes, packet);
    const whole = offer.gather(packet);
    if (!whole) return;
    const [alias, { name }] = [claimedAliasIn(whole), this.choice];
    if (alias !== null && name !== undefined && normalizeAlias(alias) !== normalizeAlias(name)) {
      offer.passOver(key);
      if (offer.isTaken === false) this.takeBacklog(offer);
    } else if (this.mayCheck()) this.check(offer, key, whole);
    else this.postponed.set(offer, { key, whole });
  }

  private check(offer: Offer, key: BlockKey, whole: Uint8Array): void {
    this.postponed.delete(offer);
    try {
      offer.read(key, whole, (manifest) => this.isWanted(manifest));
    } catch (error) {
      this.events.onRefusal(toAldisError(error));
    }
    if (offer.isTaken === false) this.takeBacklog(offer);
  }

  private onAnnouncement(announcement: Announcement): void {
    if (!this.isWanted(announcement)) return;
    if (this.name === '' && this.announced.size < MAX_OFFERS)
      this.announced.set(announcement.root, announcement);
    const heardAt = this.byTag.get(announcement.tag)?.heardAt ?? Number.NEGATIVE_INFINITY;
    this.unheard = performance.now() - heardAt < SILENCE_MS ? 0 : this.unheard + 1;
  }

  /** What has been silent longest gives way, and a live offer that is wanted goes last. */
  private add(offer: Offer): Offer {
    if (this.byTag.size >= MAX_OFFERS) {
      const rank = ({ signed, isTaken, isLive, heardAt }: Offer): number =>
        (signed && isTaken !== false && isLive ? 2 ** 50 : 0) + heardAt;
      const least = [...this.byTag.values()].reduce((a, b) => (rank(a) <= rank(b) ? a : b));
      this.byTag.delete(least.tag);
      this.postponed.delete(least);
    }
    this.byTag.set(offer.tag, offer);
    return offer;
  }
}
