import { concat, fromHex, sum } from '../../../../core/bytes.ts';
import { fingerprintOf } from '../../../../core/identity/fingerprint.ts';
import {
  DATA_HEADER_BYTES,
  encodeAnnouncement,
  type Report,
  symbolSizeFor,
  tagOf,
  writeDataHeader,
} from '../../../../core/net/datagram.ts';
import { type Family, shareName, type Topic } from '../../../../core/net/groups.ts';
import { Carousel, Demand, type Run, type Schedule } from '../../../../core/net/schedule.ts';
import type { SendableBlock } from '../../../../core/parcel/block.ts';
import { BlockSender } from '../../../../core/parcel/block-sender.ts';
import { symbolCount } from '../../../../core/parcel/packet.ts';
import type { SpooledParcel } from '../../../../core/station/outbox/spool.ts';
import type { Link } from './link.ts';
import { numberedBlocks } from './symbol-task.ts';

const RECEIVER_TIMEOUT_MS = 3000;
/** Long enough for a slower receiver to have spoken up. */
const QUIET_MS = 400;

/** One parcel as a multicast sender holds it. */
export class CastShare {
  readonly parcel: SpooledParcel;
  readonly tag: string;
  readonly data: Topic;
  readonly feedback: Topic;
  readonly symbolSize: number;
  readonly announcement: Uint8Array;
  readonly schedule: Schedule;
  /** The schedule again, unless the link is one-way. */
  readonly demand: Demand | null;
  /** A random start, so that receivers can tell a restart from loss. */
  sequence = Math.floor(Math.random() * 2 ** 32);
  /** Whole passes that have left, on a one-way link. */
  passes = 0;
  /** When its next beacon and announcement are due. */
  due = { beacon: 0, announcement: 0 };
  /** All of it is in its manifest. */
  readonly isTiny: boolean;
  private readonly heardAt = new Map<Family, number>();
  private wantedAt = performance.now();
  private hasFinisher = false;
  private readonly tagBytes: Uint8Array;
  private readonly sourceSymbols: number[];
  private readonly manifestDatagrams: Uint8Array[];

  constructor(parcel: SpooledParcel, all: SendableBlock[], { mtu }: Link, isOneWay: boolean) {
    const { manifest, summary } = parcel;
    this.parcel = parcel;
    this.tag = tagOf(summary.id);
    this.tagBytes = fromHex(this.tag);
    this.data = { purpose: 'data', name: shareName(manifest) };
    this.feedback = { purpose: 'feedback', name: shareName(manifest) };
    this.symbolSize = symbolSizeFor(mtu);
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
    this.isTiny = blocks.length === 0;
    this.sourceSymbols = blocks.map((block) => symbolCount(block.length, this.symbolSize));
    const firstWith = new Map(blocks.map(({ hash }, number) => [hash, number] as const).reverse());
    const canonical = blocks.map(({ hash }) => firstWith.get(hash) as number);
    this.demand = isOneWay ? null : new Demand(this.sourceSymbols, canonical);
    this.schedule =
      this.demand ??
      new Carousel(
        this.sourceSymbols,
        [...new Set(canonical)],
        blocks.filter(({ role }) => role !== 'data').length,
      );
  }

  /** Whole passes that the schedule has given out. */
  get passesTaken(): number {
    return this.schedule instanceof Carousel ? this.schedule.passes : 0;
  }

  /** A receiver has all of it, and none is asking for more. */
  get isDelivered(): boolean {
    return this.hasFinisher && performance.now() - this.wantedAt > QUIET_MS;
  }

  hear({ wants, sequence, isDone }: Report, family: Family): void {
    this.demand?.ask(wants, sequence);
    this.hasFinisher ||= isDone;
    if (isDone) return;
    this.wantedAt = performance.now();
    this.heardAt.set(family, this.wantedAt);
  }

  /** Data goes where receivers have been heard, and otherwise by the preferred family. */
  familiesAmong(usable: readonly Family[]): readonly Family[] {
    const heard = usable.filter(
      (family) =>
        performance.now() - (this.heardAt.get(family) ?? -RECEIVER_TIMEOUT_MS) < RECEIVER_TIMEOUT_MS,
    );
    return heard.length > 0 ? heard : usable.slice(0, 1);
  }

  /** The manifest. It also carries the sequence number, which reveals loss at the end of a burst. */
  beacon(): Uint8Array[] {
    return this.manifestDatagrams.map((datagram) => Buffer.from(datagram));
  }

  /** Numbers datagrams, which must then be sent at once and in this order. */
  stamp(datagrams: readonly Uint8Array[], receivers: number): void {
    for (const datagram of datagrams) {
      this.sequence = (this.sequence + 1) >>> 0;
      writeDataHeader(datagram, this.tagBytes, {
        sequence: this.sequence,
        isOneWay: !this.demand,
        receivers,
      });
    }
  }

  repairSymbolsIn(runs: readonly Run[]): number {
    return sum(
      runs.map(({ block, firstSymbolId, count }) => (firstSymbolId >= this.sourceSymbols[block] ? count : 0)),
    );
  }
}
