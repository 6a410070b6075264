import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../../core/errors.ts';
import { recordIfBug, rethrowIfBug } from '../../../../../core/failures.ts';
import { decodeDatagram } from '../../../../../core/net/datagram.ts';
import { DIRECTORY, type Family, type Topic } from '../../../../../core/net/groups.ts';
import { runTogether, Wakeup } from '../../../../../core/net/loops.ts';
import { RateControl, STALE_REPORT_MS } from '../../../../../core/net/rate-control.ts';
import type { SymbolRun } from '../../../../../core/net/schedule.ts';
import { openSpool, type SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../../core/station/station.ts';
import type { Thread } from '../../../../../core/station/tasks.ts';
import type { CastOptions, SendStatistics } from '../../../../contract/carriers/network.ts';
import { type Link, linkChangeReporter } from '../link/link.ts';
import { ByteMeter, burstSize, Pacer, wireMs } from '../link/throughput.ts';
import { networkTasks } from '../tasks.ts';
import { datagramBytes } from './datagram-task.ts';
import type { OfferHooks, OfferSender } from './offer-sender.ts';
import { OutgoingOffer } from './outgoing-offer.ts';

/** In megabits a second. Without feedback a sender cannot find the link's rate, so the one-way default is modest. */
export const DEFAULT_RATES = { oneWay: 80, twoWay: 2000 };
const RATE_ADJUSTMENT_MS = 100;
const MANIFEST_INTERVAL_MS = { withReceivers: 50, withoutReceivers: 100 };
/** An announcement follows the first manifest after this interval, so there are about two a second. */
const ANNOUNCEMENT_INTERVAL_MS = 450;
/** On a slow link, repeats of the manifest must not crowd out the data. */
const MAX_MANIFEST_FRACTION = 0.1;
/** A parcel that fits inside its manifest has empty batches. A pause between them keeps one burst of loss from taking every copy. */
const EMPTY_BATCH_MS = 3;
const RESEND_MS = 100;
const SYMBOLS_PER_BATCH = 1000;
const BATCHES_AHEAD = 3;

interface Batch {
  offer: OutgoingOffer;
  runs: SymbolRun[];
  datagrams: Promise<Uint8Array>;
  /** How many passes will be whole once this batch has been sent. */
  passes: number;
}

/** Sends offers by multicast or unicast, within one rate. While the link is down it waits, and counts nothing as sent. */
export class DatagramSender implements OfferSender {
  readonly carrier: string;
  readonly isOneWay: boolean;
  private readonly isService: boolean;
  private readonly maxRate: number;
  private readonly passLimit: number;
  private readonly control: RateControl;
  private readonly offers = new Map<OutgoingOffer, OfferHooks & { leaveFeedback?(): void }>();
  private readonly worker: Thread;
  private readonly pacer = new Pacer();
  private readonly meter = new ByteMeter();
  private readonly symbols = { sent: 0, repair: 0 };
  private readonly wakeups = { manifests: new Wakeup(), data: new Wakeup(), delivery: new Wakeup() };

  /** Takes over the link. A service's sender gives each offer one pass by default, and keeps running between offers. */
  constructor(
    private readonly station: Station,
    readonly link: Link,
    { rate, passes, isService = false }: CastOptions & { isService?: boolean },
  ) {
    this.carrier = link.carrier;
    this.isOneWay = link.isOneWay;
    this.isService = isService;
    this.passLimit = passes ?? (isService ? 1 : Number.POSITIVE_INFINITY);
    this.maxRate = 1e6 * (rate ?? (link.isOneWay ? DEFAULT_RATES.oneWay : DEFAULT_RATES.twoWay));
    this.control = new RateControl(this.maxRate);
    this.worker = station.tasks.newThread();
    this.worker.warmUp(networkTasks.makeDatagrams);
    link.observer = this.wakeups.manifests;
  }

  get statistics(): SendStatistics {
    const { listening, finished } = this.control.counts;
    const passes = [...this.offers.keys()].map((offer) => offer.passes);
    return {
      bytesSent: this.meter.total,
      bytesPerSecond: this.meter.bytesPerSecond,
      loss: listening > 0 ? this.control.loss : 0,
      repairShare: this.symbols.repair / Math.max(this.symbols.sent, 1),
      receivers: listening,
      finished,
      passes: this.isOneWay && passes.length > 0 ? Math.min(...passes) : null,
      trouble: this.link.trouble,
    };
  }

  /** In bits a second. */
  get rate(): number {
    return this.isOneWay ? this.maxRate : this.control.rate;
  }

  async add(parcel: SpooledParcel, hooks: OfferHooks): Promise<string> {
    const { link, wakeups } = this;
    const blocks = await openSpool(this.station.storage, parcel.spool);
    const offer = new OutgoingOffer(parcel, blocks, link, this.passLimit);
    const { name } = offer.dataTopic;
    if ([...this.offers.keys()].some(({ dataTopic }) => dataTopic.name === name))
      throw new AldisError('usage', 'That name is already on offer. Give each offer its own.');
    const onFeedback = (bytes: Uint8Array, family: Family): void => {
      const report = decodeDatagram(bytes);
      if (report?.type !== 'report' || report.tag !== offer.tag) return;
      this.control.addReport(report, family, performance.now());
      offer.addReport(report);
      wakeups.data.wake();
      wakeups.delivery.wake();
    };
    const leaveFeedback = this.isOneWay
      ? undefined
      : await link.join({ purpose: 'feedback', name }, onFeedback);
    this.offers.set(offer, { ...hooks, leaveFeedback });
    wakeups.manifests.wake();
    wakeups.data.wake();
    return link.addressOf(offer.dataTopic);
  }

  remove(parcel: SpooledParcel): void {
    for (const [offer, { leaveFeedback }] of this.offers) {
      if (offer.parcel !== parcel) continue;
      leaveFeedback?.();
      this.offers.delete(offer);
    }
    this.wakeups.delivery.wake();
  }

  run(signal: AbortSignal, onNote: (note: string) => void = () => undefined): Promise<void> {
    const loops = [
      (stop: AbortSignal) => this.repeatManifests(stop, linkChangeReporter(this.link, onNote)),
      (stop: AbortSignal) => this.sendData(stop),
    ];
    if (this.isOneWay && !this.isService) loops.push((stop) => this.untilDelivered(stop));
    // The worker holds the spools open, and the caller deletes them next.
    return runTogether(signal, loops).finally(() => this.worker.close());
  }

  /** Resolves once every offer has had its passes or, on a two-way link, has reached a receiver. */
  async untilDelivered(signal: AbortSignal): Promise<void> {
    const { delivery } = this.wakeups;
    for (; ; await delivery.wait(signal)) {
      if (this.offers.size === 0) continue;
      const deliveredAt = Math.max(...[...this.offers.keys()].map((offer) => offer.deliveredAt));
      if (deliveredAt <= performance.now()) return;
      delivery.wakeAt(deliveredAt);
    }
  }

  /** Sends a datagram that belongs to no offer, within the rate. */
  async sendDatagram(topic: Topic, datagram: Uint8Array, signal: AbortSignal): Promise<void> {
    await this.transmit(topic, this.manifestFamilies, [datagram], signal);
  }

  close(): Promise<void> {
    this.link.close();
    return this.worker.close();
  }

  /** A two-way sender repeats its manifest in every IP family, since a receiver may have only one. */
  private get manifestFamilies(): readonly Family[] {
    return this.isOneWay ? this.link.families.slice(0, 1) : this.link.families;
  }

  /** Every datagram goes through here, to be paced and counted. `numberedBy` gives data datagrams their headers. */
  private async transmit(
    topic: Topic,
    families: readonly Family[],
    datagrams: Uint8Array[],
    signal: AbortSignal,
    numberedBy?: OutgoingOffer,
  ): Promise<boolean> {
    await this.pacer.reserve(wireMs(datagrams, families, this.rate), signal);
    numberedBy?.writeHeaders(datagrams, this.control.counts.listening);
    const sent = await Promise.all(families.map((family) => this.link.send(topic, family, datagrams)));
    for (const _ of sent.filter(Boolean)) for (const { length } of datagrams) this.meter.total += length;
    return sent.includes(true);
  }

  /** Retries while the link is down. Resolves to false only if the offer is removed, or the sender stopped, first. */
  private async transmitUntilSent(
    offer: OutgoingOffer,
    datagrams: Uint8Array[],
    signal: AbortSignal,
    isNumbered = true,
  ): Promise<boolean> {
    for (; !signal.aborted && this.offers.has(offer); await sleep(RESEND_MS)) {
      const families = this.control.familiesFor(offer.tag, this.link.families);
      if (await this.transmit(offer.dataTopic, families, datagrams, signal, isNumbered ? offer : undefined))
        return true;
    }
    return false;
  }

  /** The timed work: repeats each manifest and announcement, and adjusts the rate. */
  private async repeatManifests(signal: AbortSignal, reportLinkChange: () => void): Promise<void> {
    const { control, offers } = this;
    const wakeup = this.wakeups.manifests;
    for (let adjustAt = 0; ; await wakeup.wait(signal)) {
      reportLinkChange();
      if (performance.now() >= adjustAt) {
        control.adjust(performance.now());
        adjustAt = performance.now() + RATE_ADJUSTMENT_MS;
      }
      const hasReceivers = control.counts.listening > 0;
      if (hasReceivers) wakeup.wakeAt(adjustAt);
      for (const offer of [...offers.keys()]) {
        if (control.counts.listening === 0) offer.requests?.clear();
        if (performance.now() >= offer.manifestDueAt) await this.sendManifest(offer, hasReceivers, signal);
        wakeup.wakeAt(offer.manifestDueAt);
      }
    }
  }

  private async sendManifest(
    offer: OutgoingOffer,
    hasReceivers: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const [manifest, families, now] = [offer.manifestDatagrams(), this.manifestFamilies, performance.now()];
    const usualMs = MANIFEST_INTERVAL_MS[hasReceivers ? 'withReceivers' : 'withoutReceivers'];
    const affordableMs = (wireMs(manifest, families, this.rate) * this.offers.size) / MAX_MANIFEST_FRACTION;
    // A tiny parcel is saved from its first manifest, so the bulletin that numbers it must come first. On a one-way
    // link, later bulletins go with the batches instead.
    const needsBulletin = !this.isOneWay || offer.manifestDueAt === 0;
    offer.manifestDueAt = now + Math.max(usualMs, affordableMs);
    const bulletin = needsBulletin && this.offers.get(offer)?.bulletin?.();
    if (bulletin) await this.transmit(offer.dataTopic, families, [bulletin], signal);
    await this.transmit(offer.dataTopic, families, manifest, signal, offer);
    if (now < offer.announcementDueAt) return;
    offer.announcementDueAt = now + ANNOUNCEMENT_INTERVAL_MS;
    await this.transmit(DIRECTORY, families, [offer.announcement], signal);
  }

  /** The worker makes the next few batches while the current batch is being sent. */
  private async sendData(signal: AbortSignal): Promise<void> {
    const queue: Batch[] = [];
    while (!signal.aborted) {
      for (let round = queue.length; round < BATCHES_AHEAD; round++)
        for (const offer of this.offers.keys()) queue.push(...this.startBatch(offer));
      const batch = queue.shift();
      if (batch) await this.sendBatch(batch, signal);
      else await this.wakeups.data.wait(signal);
      if (batch?.runs.length === 0) await sleep(EMPTY_BATCH_MS);
    }
  }

  private startBatch(offer: OutgoingOffer): Batch[] {
    const next = offer.take(SYMBOLS_PER_BATCH, this.control.linkLoss);
    if (!next) return [];
    const { runs, passes } = next;
    const request = {
      spool: offer.parcel.spool,
      runs,
      symbolSize: offer.symbolSize,
      foldersInUse: [...this.offers.keys()].map(({ parcel }) => parcel.spool.folder),
      extraRepairFraction: this.isOneWay ? 0.4 : 0.03,
    };
    const datagrams =
      runs.length > 0
        ? this.worker.run(networkTasks.makeDatagrams, request)
        : Promise.resolve(new Uint8Array(0));
    // `sendBatch` throws the failure, but the sender may stop before this batch's turn.
    datagrams.catch(recordIfBug);
    return [{ offer, runs, datagrams, passes }];
  }

  private async sendBatch({ offer, runs, datagrams, passes }: Batch, signal: AbortSignal): Promise<void> {
    const { control, wakeups } = this;
    // The spool of a removed offer may have been deleted, so failing to read it is expected.
    const bytes = await datagrams.catch((error) =>
      this.offers.has(offer) ? Promise.reject(error) : rethrowIfBug(error),
    );
    const hooks = this.offers.get(offer);
    if (!hooks || !bytes) return;
    // However brief a one-way pass is, it must carry its manifest often enough to survive loss.
    if (this.isOneWay && hooks.bulletin)
      await this.transmitUntilSent(offer, [hooks.bulletin()], signal, false);
    if (this.isOneWay && !(await this.transmitUntilSent(offer, offer.manifestDatagrams(), signal))) return;
    // A socket takes a Buffer as it is, but would wrap each plain Uint8Array.
    const joined = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const size = datagramBytes(offer.symbolSize);
    for (let at = 0; at < joined.length; ) {
      while (control.isTooFarAhead(offer.tag, offer.sequence, performance.now())) {
        wakeups.data.wakeAt(performance.now() + STALE_REPORT_MS);
        await wakeups.data.wait(signal);
      }
      const burst: Uint8Array[] = [];
      for (const count = burstSize(size, this.rate); burst.length < count && at < joined.length; at += size)
        burst.push(joined.subarray(at, at + size));
      if (!(await this.transmitUntilSent(offer, burst, signal))) return;
    }
    offer.requests?.markSent(runs, offer.sequence);
    this.symbols.sent += joined.length / size;
    this.symbols.repair += offer.repairSymbolsIn(runs);
    if (passes === offer.passes) return;
    if (passes === 1) await hooks.onFirstPass?.();
    offer.passes = passes;
    wakeups.delivery.wake();
  }
}
