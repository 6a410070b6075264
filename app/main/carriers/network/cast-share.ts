import { concat } from '../../../../core/bytes.ts';
import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import { DATA_HEADER_BYTES, encodeAnnouncement, type Report, tagOf } from '../../../../core/net/datagram.ts';
import { type Family, shareName } from '../../../../core/net/groups.ts';
import { Carousel, Demand, type Run } from '../../../../core/net/schedule.ts';
import type { SendableBlock } from '../../../../core/parcel/block.ts';
import { BlockSender } from '../../../../core/parcel/block-sender.ts';
import { symbolCount } from '../../../../core/parcel/packet.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Link } from './link.ts';
import { Outflow } from './outflow.ts';
import { numberedBlocks } from './symbol-task.ts';

/** Long enough for a slower receiver to have spoken up. */
const QUIET_MS = 400;

/** One parcel as a multicast sender holds it. */
export class CastShare extends Outflow {
  readonly parcel: SpooledParcel;
  readonly announcement: Uint8Array;
  readonly journal = undefined;
  protected readonly sourceSymbols: number[];
  private readonly schedule: Carousel | Demand;
  private wantedAt = performance.now();
  private hasFinisher = false;
  private readonly manifestDatagrams: Uint8Array[];

  /** `led` has the hashes of the blocks that went in a lead-in, which a one-way pass leaves until last. */
  constructor(
    parcel: SpooledParcel,
    all: SendableBlock[],
    link: Link,
    isOneWay: boolean,
    led: ReadonlySet<string>,
  ) {
    const { manifest, summary } = parcel;
    super(parcel.spool, tagOf(summary.id), shareName(manifest), link, isOneWay);
    this.parcel = parcel;
    const { root, alias, joinedSize: size } = manifest;
    this.announcement = encodeAnnouncement({
      tag: this.tag,
      root,
      alias,
      size,
      isOneWay,
      fingerprint: fingerprintOf(manifest.signer),
    });

    const sender = new BlockSender(all[all.length - 1], this.symbolSize);
    this.manifestDatagrams = Array.from({ length: sender.sourceSymbols }, (_, id) =>
      concat([new Uint8Array(DATA_HEADER_BYTES), sender.packet(id, 1)]),
    );
    const blocks = numberedBlocks(all);
    this.sourceSymbols = blocks.map((block) => symbolCount(block.length, this.symbolSize));
    const firstWith = new Map(blocks.map(({ hash }, number) => [hash, number] as const).reverse());
    const canonical = blocks.map(({ hash }) => firstWith.get(hash) as number);
    const lateness = (number: number): number =>
      Number(blocks[number].role === 'data' && led.has(blocks[number].hash));
    this.schedule = isOneWay
      ? new Carousel(
          this.sourceSymbols,
          [...new Set(canonical)].sort((a, b) => lateness(a) - lateness(b)),
          blocks.filter(({ role }) => role !== 'data').length,
        )
      : new Demand(this.sourceSymbols, canonical);
  }

  /** A receiver has all of it, and none is asking for more. */
  get isDelivered(): boolean {
    return this.hasFinisher && performance.now() - this.wantedAt > QUIET_MS;
  }

  override hear(report: Report, family: Family): void {
    super.hear(report, family);
    this.demand?.ask(report.wants, report.sequence);
    this.hasFinisher ||= report.isDone;
    if (!report.isDone) this.wantedAt = performance.now();
  }

  /** The manifest. */
  beacon(): Uint8Array[] {
    return this.manifestDatagrams.map((datagram) => Buffer.from(datagram));
  }

  take(symbols: number, passLimit: number): { runs: Run[]; passes: number } | null {
    const { schedule } = this;
    if (schedule instanceof Demand) {
      const runs = schedule.take(symbols);
      return runs.length > 0 ? { runs, passes: 0 } : null;
    }
    // Beacons alone keep on the air a share that is all in its manifest.
    const limit = this.sourceSymbols.length === 0 && !Number.isFinite(passLimit) ? 1 : passLimit;
    return schedule.passes < limit ? { runs: schedule.take(), passes: schedule.passes } : null;
  }

  noteSent(runs: readonly Run[]): void {
    this.demand?.noteSent(runs, this.sequence);
  }

  noteAudience(isHeard: boolean, expectedLoss: number): void {
    if (!isHeard) this.demand?.clear();
    if (this.demand) this.demand.expectedLoss = expectedLoss;
  }

  private get demand(): Demand | null {
    return this.schedule instanceof Demand ? this.schedule : null;
  }
}
