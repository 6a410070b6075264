import { concat, fromHex, sum } from '../../../../../core/bytes.ts';
import { fingerprintOf } from '../../../../../core/identity/fingerprint.ts';
import {
  DATA_HEADER_BYTES,
  encodeAnnouncement,
  type Report,
  symbolSizeFor,
  tagOf,
  writeDataHeader,
} from '../../../../../core/net/datagram.ts';
import { offerName, type Topic } from '../../../../../core/net/groups.ts';
import { Carousel, RequestQueue, type SymbolRun } from '../../../../../core/net/schedule.ts';
import type { SendableBlock } from '../../../../../core/parcel/block.ts';
import { BlockSender } from '../../../../../core/parcel/block-sender.ts';
import { symbolCount } from '../../../../../core/parcel/packet.ts';
import type { SpooledParcel } from '../../../../../core/station/outbox/spool.ts';
import type { Link } from '../link/link.ts';
import { numberedBlocks } from './datagram-task.ts';

/** After one receiver has finished, a slower one has this long to report before the offer counts as delivered. */
const QUIET_MS = 400;

/** One parcel in a `DatagramSender`: which symbols to send next, and how its datagrams are numbered. */
export class OutgoingOffer {
  readonly tag: string;
  readonly dataTopic: Topic;
  readonly symbolSize: number;
  readonly announcement: Uint8Array;
  /** Starts at random, so that receivers can tell a restart from loss. */
  sequence = Math.floor(Math.random() * 2 ** 32);
  /** Whole passes that have been sent, on a one-way link. */
  passes = 0;
  manifestDueAt = 0;
  announcementDueAt = 0;
  private readonly isOneWay: boolean;
  private readonly tagBytes: Uint8Array;
  /** The number of source symbols in each block. */
  private readonly sourceSymbols: number[];
  private readonly manifestTemplates: Uint8Array[];
  private readonly schedule: Carousel | RequestQueue;
  private lastWantedAt = performance.now();
  private hasFinishedReceiver = false;

  /** `spooled` is all of the parcel's blocks, with the manifest last. */
  constructor(
    readonly parcel: SpooledParcel,
    spooled: SendableBlock[],
    { mtu, isOneWay }: Link,
    private readonly passLimit: number,
  ) {
    const { manifest, summary } = parcel;
    const { root, alias, joinedSize: size } = manifest;
    this.isOneWay = isOneWay;
    this.tag = tagOf(summary.id);
    this.tagBytes = fromHex(this.tag);
    this.dataTopic = { purpose: 'data', name: offerName(manifest) };
    this.symbolSize = symbolSizeFor(mtu);
    const fingerprint = fingerprintOf(manifest.signer);
    this.announcement = encodeAnnouncement({ tag: this.tag, root, alias, size, isOneWay, fingerprint });

    const manifestSender = new BlockSender(spooled[spooled.length - 1], this.symbolSize);
    this.manifestTemplates = Array.from({ length: manifestSender.sourceSymbols }, (_, id) =>
      concat([new Uint8Array(DATA_HEADER_BYTES), manifestSender.packet(id, 1)]),
    );
    const blocks = numberedBlocks(spooled);
    this.sourceSymbols = blocks.map((block) => symbolCount(block.length, this.symbolSize));
    const firstWith = new Map(blocks.map(({ hash }, number) => [hash, number] as const).reverse());
    const canonical = blocks.map(({ hash }) => firstWith.get(hash) as number);
    const metadataBlocks = blocks.filter(({ role }) => role !== 'data').length;
    this.schedule = isOneWay
      ? new Carousel(this.sourceSymbols, [...new Set(canonical)], metadataBlocks)
      : new RequestQueue(this.sourceSymbols, canonical);
  }

  /** Null on a one-way link. */
  get requests(): RequestQueue | null {
    return this.schedule instanceof RequestQueue ? this.schedule : null;
  }

  /** When the offer counts as delivered, unless a receiver asks for more first. Infinite while that is unknown. */
  get deliveredAt(): number {
    if (this.isOneWay) return this.passes >= this.passLimit ? 0 : Number.POSITIVE_INFINITY;
    return this.hasFinishedReceiver ? this.lastWantedAt + QUIET_MS : Number.POSITIVE_INFINITY;
  }

  addReport({ wants, sequence, isDone }: Report): void {
    this.requests?.addWants(wants, sequence);
    if (isDone) this.hasFinishedReceiver = true;
    else this.lastWantedAt = performance.now();
  }

  /** Fresh copies, to be numbered. Their sequence numbers also reveal loss at the end of a burst of data. */
  manifestDatagrams(): Uint8Array[] {
    return this.manifestTemplates.map((datagram) => Buffer.from(datagram));
  }

  /** The symbols to send next, and how many passes will be whole after them. Null while there is nothing to send. */
  take(symbols: number, expectedLoss: number): { runs: SymbolRun[]; passes: number } | null {
    const { schedule, passLimit } = this;
    if (schedule instanceof RequestQueue) {
      const runs = schedule.take(symbols, expectedLoss);
      return runs.length > 0 ? { runs, passes: 0 } : null;
    }
    // A parcel that fits inside its manifest needs no endless carousel, because the manifest is repeated anyway.
    const limit = this.sourceSymbols.length === 0 && !Number.isFinite(passLimit) ? 1 : passLimit;
    return schedule.passes < limit ? { runs: schedule.take(), passes: schedule.passes } : null;
  }

  /** Gives the datagrams their sequence numbers. They must then be sent at once, and in this order. */
  writeHeaders(datagrams: readonly Uint8Array[], receivers: number): void {
    const { isOneWay, tagBytes } = this;
    for (const datagram of datagrams) {
      this.sequence = (this.sequence + 1) >>> 0;
      writeDataHeader(datagram, tagBytes, { sequence: this.sequence, isOneWay, receivers });
    }
  }

  repairSymbolsIn(runs: readonly SymbolRun[]): number {
    return sum(
      runs.map(({ block, firstSymbolId, count }) => (firstSymbolId >= this.sourceSymbols[block] ? count : 0)),
    );
  }
}
