import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../core/errors.ts';
import { decodeDatagram } from '../../../../core/net/datagram.ts';
import { DIRECTORY, type Family, shareName, type Topic } from '../../../../core/net/groups.ts';
import { RateControl } from '../../../../core/net/rate-control.ts';
import type { Run } from '../../../../core/net/schedule.ts';
import { openSpool, type SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import type { Thread } from '../../../../core/station/tasks.ts';
import type { CastOptions, CastStatistics } from '../../../contract/carriers/network.ts';
import { CastShare } from './cast-share.ts';
import { LeadIn } from './lead-in.ts';
import type { Link } from './link.ts';
import { Meter } from './meter.ts';
import type { Outflow } from './outflow.ts';
import { Pacer, wireMs } from './pacer.ts';
import { datagramBytes } from './symbol-task.ts';
import { networkTasks } from './tasks.ts';

/** In megabits a second. Without feedback a sender cannot find the link's rate, so it starts modestly. */
export const DEFAULT_RATES = { oneWay: 80, twoWay: 2000 };
const TICK_MS = 25;
const ADJUSTMENT_MS = 100;
const BEACON_MS = { heard: 50, unheard: 100 };
const ANNOUNCEMENT_MS = 500;
/** On a slow link, beacons must not crowd out the data. */
const BEACON_SHARE = 0.1;
const IDLE_MS = 3;
const RETRY_MS = 100;
const SYMBOLS_PER_BATCH = 1000;
const BATCHES_AHEAD = 3;

export interface ShareEvents {
  /** A whole pass has left, on a one-way link. */
  onPass?(passes: number): unknown;
  /** A datagram to go ahead of the manifest. */
  companion?(): Uint8Array;
}

interface Batch {
  share: Outflow;
  runs: Run[];
  datagrams: Promise<Uint8Array>;
  /** How many passes will have left once it has. */
  passes: number;
}

/** Sends shares over one link until it is stopped. While the link is down it waits, and counts nothing as sent. */
export class Caster {
  readonly link: Link;
  readonly isOneWay: boolean;
  private readonly ceiling: number;
  private readonly passes: number;
  private readonly control: RateControl;
  private readonly shares = new Map<Outflow, ShareEvents & { leave(): void }>();
  private readonly station: Station;
  private readonly worker: Thread;
  private readonly pacer = new Pacer();
  private readonly meter = new Meter();
  private readonly stop = new AbortController();
  private symbols = { sent: 0, repair: 0 };

  constructor(station: Station, link: Link, { oneWay = false, rate, passes }: CastOptions) {
    this.station = station;
    this.worker = station.tasks.newThread();
    this.link = link;
    this.isOneWay = oneWay;
    this.passes = passes ?? Number.POSITIVE_INFINITY;
    this.ceiling = 1e6 * (rate ?? (oneWay ? DEFAULT_RATES.oneWay : DEFAULT_RATES.twoWay));
    this.control = new RateControl(this.ceiling);
    this.worker.warmUp(networkTasks.makeDatagrams);
  }

  get statistics(): CastStatistics {
    const { listening, finished } = this.control.counts;
    const passes = this.parcels.map((share) => share.passes);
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
    return this.isOneWay ? this.ceiling : this.control.rate;
  }

  /** Every share has had the passes that were asked for, or on a two-way link has reached a receiver. */
  get isDone(): boolean {
    return this.parcels.every((share) => (this.isOneWay ? share.passes >= this.passes : share.isDelivered));
  }

  /** Resolves to where the share is found. */
  async add(parcel: SpooledParcel, events: ShareEvents = {}): Promise<string> {
    const blocks = await openSpool(this.station.storage, parcel.spool);
    const namesake = [...this.shares.keys()].find(({ data }) => data.name === shareName(parcel.manifest));
    if (namesake instanceof CastShare)
      throw new AldisError('usage', 'That name is already being shared. Give each share its own.');
    const led = namesake instanceof LeadIn ? namesake.sent : new Set<string>();
    const share = new CastShare(parcel, blocks, this.link, this.isOneWay, led);
    await this.open(share, events);
    if (namesake) this.close(namesake);
    return this.link.addressOf(share.data);
  }

  /** A lead-in goes on until the parcel of its name is added. */
  async open(share: Outflow, events: ShareEvents = {}): Promise<void> {
    const onFeedback = (bytes: Uint8Array, family: Family): void => {
      const report = decodeDatagram(bytes);
      if (report?.type !== 'report' || report.tag !== share.tag) return;
      this.control.hear(report, performance.now());
      share.hear(report, family);
    };
    const leave = this.isOneWay ? (): void => undefined : await this.link.join(share.feedback, onFeedback);
    this.shares.set(share, { ...events, leave });
  }

  close(share: Outflow): void {
    this.shares.get(share)?.leave();
    this.shares.delete(share);
  }

  remove(parcel: SpooledParcel): void {
    for (const share of this.parcels) if (share.parcel === parcel) this.close(share);
  }

  /** Sends a datagram of the caller's own, within the rate. */
  async say(topic: Topic, datagram: Uint8Array): Promise<void> {
    await this.transmit(topic, this.beaconFamilies, [datagram]);
  }

  /** It can be run only once. */
  async run(signal: AbortSignal): Promise<void> {
    const stop = (): void => this.stop.abort();
    if (signal.aborted) stop();
    signal.addEventListener('abort', stop);
    const loops = [this.keepTime(), this.pump()];
    try {
      await Promise.all(loops);
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      stop();
      signal.removeEventListener('abort', stop);
      await Promise.allSettled(loops);
      await this.worker.close();
    }
  }

  private get parcels(): CastShare[] {
    return [...this.shares.keys()].filter((share) => share instanceof CastShare);
  }

  private get isRunning(): boolean {
    return !this.stop.signal.aborted;
  }

  /** A two-way sender offers itself in every family, since a receiver may have only one. */
  private get beaconFamilies(): readonly Family[] {
    return this.isOneWay ? this.link.families.slice(0, 1) : this.link.families;
  }

  /** Everything goes through here. Resolves to whether it left. */
  private async transmit(
    topic: Topic,
    families: readonly Family[],
    datagrams: Uint8Array[],
    share?: Outflow,
  ): Promise<boolean> {
    await this.pacer.turn(wireMs(datagrams, families, this.rate), this.stop.signal);
    share?.stamp(datagrams, this.control.counts.listening);
    const sent = await Promise.all(families.map((family) => this.link.send(topic, family, datagrams)));
    for (const _ of sent.filter(Boolean)) for (const { length } of datagrams) this.meter.total += length;
    return sent.includes(true);
  }

  /** Tries until they have left, and resolves to false only if the share or the cast has ended first. */
  private async deliver(share: Outflow, datagrams: Uint8Array[], isNumbered = true): Promise<boolean> {
    while (this.isRunning && this.shares.has(share)) {
      const families = share.familiesAmong(this.link.families);
      if (await this.transmit(share.data, families, datagrams, isNumbered ? share : undefined)) return true;
      await sleep(RETRY_MS);
    }
    return false;
  }

  private async keepTime(): Promise<void> {
    for (let adjustAt = 0; this.isRunning; await sleep(TICK_MS)) {
      if (performance.now() >= adjustAt) {
        this.control.adjust(performance.now());
        adjustAt = performance.now() + ADJUSTMENT_MS;
      }
      for (const share of [...this.shares.keys()]) {
        const isHeard = this.control.counts.listening > 0;
        share.noteAudience(isHeard, this.control.linkLoss);
        if (performance.now() >= share.due.beacon) await this.announce(share, isHeard);
      }
    }
  }

  private async announce(share: Outflow, isHeard: boolean): Promise<void> {
    const [beacon, families, now] = [share.beacon(), this.beaconFamilies, performance.now()];
    const affordableMs = (wireMs(beacon, families, this.rate) * this.shares.size) / BEACON_SHARE;
    share.due.beacon = now + Math.max(BEACON_MS[isHeard ? 'heard' : 'unheard'] - TICK_MS / 2, affordableMs);
    const companion = this.isOneWay ? undefined : this.shares.get(share)?.companion;
    if (companion) await this.transmit(share.data, families, [companion()]);
    await this.transmit(share.data, families, beacon, share);
    if (!share.announcement || now < share.due.announcement) return;
    share.due.announcement = now + ANNOUNCEMENT_MS - BEACON_MS.unheard / 2;
    await this.transmit(DIRECTORY, families, [share.announcement]);
  }

  /** The worker makes the next few batches while this one is being sent. */
  private async pump(): Promise<void> {
    const queue: Batch[] = [];
    while (this.isRunning) {
      for (let round = queue.length; round < BATCHES_AHEAD; round++)
        for (const share of this.shares.keys()) queue.push(...this.nextBatch(share));
      const batch = queue.shift();
      if (batch) await this.sendBatch(batch);
      if (!batch?.runs.length) await sleep(IDLE_MS);
    }
  }

  private nextBatch(share: Outflow): Batch[] {
    const next = share.take(SYMBOLS_PER_BATCH, this.passes);
    if (!next) return [];
    const { runs, passes } = next;
    const request = {
      spool: share.spool,
      journal: share.journal,
      runs,
      symbolSize: share.symbolSize,
      shared: [...this.shares.keys()].map(({ spool }) => spool.folder),
      spareShare: this.isOneWay ? 0.4 : 0.03,
    };
    const datagrams =
      runs.length > 0
        ? this.worker.run(networkTasks.makeDatagrams, request)
        : Promise.resolve(new Uint8Array(0));
    // Its failure is raised when its turn comes, or not at all if its share has gone by then.
    datagrams.catch(() => undefined);
    return [{ share, runs, datagrams, passes }];
  }

  private async sendBatch({ share, runs, datagrams, passes }: Batch): Promise<void> {
    const events = this.shares.get(share);
    // A lead-in's spool is moved or removed as packing ends.
    const bytes = await datagrams.catch((error) =>
      this.shares.has(share) && !share.journal ? Promise.reject(error) : null,
    );
    if (!events || !bytes) return;
    // However brief a pass is, it must carry its manifest often enough to survive loss.
    if (this.isOneWay && events.companion) await this.deliver(share, [events.companion()], false);
    if (this.isOneWay && !(await this.deliver(share, share.beacon()))) return;
    // As Buffers, which a socket takes without wrapping each again.
    const joined = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const size = datagramBytes(share.symbolSize);
    for (let at = 0; at < joined.length; ) {
      while (this.isRunning && this.control.isTooFarAhead(share.tag, share.sequence, performance.now()))
        await sleep(1);
      const burst: Uint8Array[] = [];
      for (
        const count = this.pacer.burstSize(size, this.rate);
        burst.length < count && at < joined.length;
        at += size
      )
        burst.push(joined.subarray(at, at + size));
      if (!(await this.deliver(share, burst))) return;
    }
    share.noteSent(runs);
    this.symbols = {
      sent: this.symbols.sent + joined.length / size,
      repair: this.symbols.repair + share.repairSymbolsIn(runs),
    };
    if (passes === share.passes) return;
    await events.onPass?.(passes);
    share.passes = passes;
  }
}
