import { setTimeout as sleep } from 'node:timers/promises';
import { AldisError } from '../../../../core/errors.ts';
import { decodeDatagram } from '../../../../core/net/datagram.ts';
import { directoryChannel, shareName } from '../../../../core/net/groups.ts';
import { RateControl } from '../../../../core/net/rate-control.ts';
import type { Run } from '../../../../core/net/schedule.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import { openSpool } from '../../../../core/station/outbox/spool.ts';
import type { Station } from '../../../../core/station/station.ts';
import type { Thread } from '../../../../core/station/tasks.ts';
import type { CastOptions, CastStatistics } from '../../../contract/carriers/network.ts';
import { CastShare } from './cast-share.ts';
import type { Link } from './link.ts';
import { Meter } from './meter.ts';
import { Pacer } from './pacer.ts';
import { datagramBytes } from './symbol-task.ts';
import { networkTasks } from './tasks.ts';

/** In megabits a second. Without feedback a sender cannot find the link's rate, so it starts modestly. */
export const DEFAULT_RATES = { oneWay: 80, twoWay: 2000 };
const TICK_MS = 50;
const TICKS_PER_ADJUSTMENT = 2;
const TICKS_PER_ANNOUNCEMENT = 10;
const IDLE_MS = 5;
const SYMBOLS_PER_BATCH = 1000;
const BATCHES_AHEAD = 3;

interface Batch {
  share: CastShare;
  runs: Run[];
  datagrams: Promise<Uint8Array>;
}

/** Sends shares over one link until it is stopped. */
export class Caster {
  private readonly link: Link;
  private readonly isOneWay: boolean;
  private readonly ceiling: number;
  private readonly control: RateControl;
  private readonly shares = new Map<CastShare, () => void>();
  private readonly station: Station;
  private readonly worker: Thread;
  private readonly pacer = new Pacer();
  private readonly meter = new Meter();
  private symbols = { sent: 0, repair: 0 };

  constructor(station: Station, link: Link, { oneWay = false, rate }: CastOptions) {
    this.station = station;
    this.worker = station.tasks.newThread();
    this.link = link;
    this.isOneWay = oneWay;
    this.ceiling = 1e6 * (rate ?? (oneWay ? DEFAULT_RATES.oneWay : DEFAULT_RATES.twoWay));
    this.control = new RateControl(this.ceiling);
    this.worker.warmUp(networkTasks.makeDatagrams);
  }

  get statistics(): CastStatistics {
    const { listening, finished } = this.control.counts;
    return {
      bytesSent: this.meter.total,
      bytesPerSecond: this.meter.bytesPerSecond,
      loss: listening > 0 ? this.control.loss : 0,
      repairShare: this.symbols.repair / Math.max(this.symbols.sent, 1),
      receivers: listening,
      finished,
    };
  }

  /** Resolves to the share's group. */
  async add(parcel: SpooledParcel): Promise<string> {
    const blocks = await openSpool(this.station.storage, parcel.spool);
    if (
      [...this.shares.keys()].some((other) => shareName(other.parcel.manifest) === shareName(parcel.manifest))
    ) {
      throw new AldisError('usage', 'That name is already being shared. Give each share its own.');
    }
    const share = new CastShare(parcel, blocks, this.link, this.isOneWay);
    const onFeedback = (bytes: Uint8Array): void => {
      const report = decodeDatagram(bytes);
      if (report?.type !== 'report' || report.tag !== share.tag) return;
      this.control.hear(report, performance.now());
      share.demand?.ask(report.wants, report.sequence);
    };
    this.shares.set(
      share,
      this.isOneWay ? () => undefined : await this.link.join(share.feedback, onFeedback),
    );
    return share.data.group;
  }

  remove(parcel: SpooledParcel): void {
    for (const [share, leave] of this.shares)
      if (share.parcel === parcel && this.shares.delete(share)) leave();
  }

  async run(signal: AbortSignal): Promise<void> {
    const failed = new AbortController();
    const isRunning = (): boolean => !signal.aborted && !failed.signal.aborted;
    const loops = [this.keepTime(isRunning), this.pump(isRunning)];
    try {
      await Promise.all(loops);
    } finally {
      failed.abort();
      await Promise.allSettled(loops);
      await this.worker.close();
    }
  }

  private get rate(): number {
    return this.isOneWay ? this.ceiling : this.control.rate;
  }

  private transmit(share: CastShare, datagrams: Uint8Array[]): Promise<void> {
    share.stamp(datagrams, this.control.counts.listening);
    for (const { length } of datagrams) this.meter.total += length;
    return this.link.send(share.data, datagrams);
  }

  private async keepTime(isRunning: () => boolean): Promise<void> {
    for (let tick = 0; isRunning(); tick++) {
      if (tick % TICKS_PER_ADJUSTMENT === 0) this.control.adjust(performance.now());
      const hasListeners = this.control.counts.listening > 0;
      // On a slow link, beacons must not crowd out the data.
      const ticksPerBeacon = Math.max(hasListeners ? 1 : 2, Math.ceil(10e6 / this.rate));
      for (const share of [...this.shares.keys()]) {
        if (!hasListeners) share.demand?.clear();
        if (share.demand) share.demand.expectedLoss = this.control.linkLoss;
        if (tick % Math.min(ticksPerBeacon, 20) === 0) await this.transmit(share, share.beacon());
        if (tick % TICKS_PER_ANNOUNCEMENT === 0)
          await this.link.send(directoryChannel(this.link.family), [share.announcement]);
      }
      await sleep(TICK_MS);
    }
  }

  /** The worker makes the next few batches while this one is being sent. */
  private async pump(isRunning: () => boolean): Promise<void> {
    const queue: Batch[] = [];
    while (isRunning()) {
      for (let round = queue.length; round < BATCHES_AHEAD; round++) {
        for (const share of this.shares.keys()) {
          const runs = share.schedule.take(SYMBOLS_PER_BATCH);
          if (runs.length === 0) continue;
          const datagrams = this.worker.run(networkTasks.makeDatagrams, {
            spool: share.parcel.spool,
            runs,
            symbolSize: share.symbolSize,
          });
          // Its failure is raised when its turn comes, or not at all if its share has gone by then.
          datagrams.catch(() => undefined);
          queue.push({ share, runs, datagrams });
        }
      }
      const batch = queue.shift();
      if (!batch) await sleep(IDLE_MS);
      else if (this.shares.has(batch.share)) await this.sendBatch(batch, isRunning);
    }
  }

  private async sendBatch({ share, runs, datagrams }: Batch, isRunning: () => boolean): Promise<void> {
    const bytes = await datagrams.catch((error) =>
      this.shares.has(share) ? Promise.reject(error) : new Uint8Array(0),
    );
    // As Buffers, which a socket takes without wrapping each again.
    const joined = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const size = datagramBytes(share.symbolSize);
    for (let at = 0; at < joined.length && isRunning() && this.shares.has(share); ) {
      if (this.control.isTooFarAhead(share.tag, share.sequence, performance.now())) {
        await sleep(1);
        continue;
      }
      const burst: Uint8Array[] = [];
      for (
        const count = this.pacer.burstSize(size, this.rate);
        burst.length < count && at < joined.length;
        at += size
      ) {
        burst.push(joined.subarray(at, at + size));
      }
      await this.transmit(share, burst);
      await this.pacer.afterSending(burst.length, size, this.rate);
    }
    share.demand?.noteSent(runs, share.sequence);
    this.symbols = {
      sent: this.symbols.sent + joined.length / size,
      repair: this.symbols.repair + share.repairSymbolsIn(runs),
    };
  }
}
