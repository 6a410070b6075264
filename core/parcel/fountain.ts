import { clamp, sum } from '../bytes.ts';
import type { Random } from '../random.ts';
import type { BlockEncoder } from '../raptorq/encoder.ts';
import { MAX_SYMBOL_ID } from '../raptorq/parameters.ts';
import { blockOrder, distinctBlocks, type SendableBlock } from './block.ts';
import { BlockSender, batchesOf } from './block-sender.ts';
import { SHARED_SYMBOL_SIZE } from './packet.ts';

const BATCH_BYTES = 128 * 2 ** 20;
/**
 * How often each batch is visited in a pass, if there are several. More turns shorten the wait for a last symbol, but
 * every turn encodes its blocks again, which is too slow for a fast screen.
 */
const TURNS_PER_PASS = { slow: 16, fast: 6 };
const FAST_BYTES_PER_SECOND = 3e6;
/** Each block gets at least this fraction of a pass. Otherwise a block of a few packets could be the last to arrive. */
const LEAST_FRACTION_OF_PASS = 1 / 4000;
const MANIFESTS_PER_SECOND = 2;
const MIN_PACKETS_PER_MANIFEST = 14;
/** Tables list the parcel's blocks, so they must arrive early. At most one packet in this many is a table's. */
const PACKETS_PER_TABLE = 100;
/** In a long pass, the tables are sent only this many times, since a receiver needs them just once. */
const TABLE_PASSES_PER_PASS = 16;

export interface FountainPace {
  symbolsPerPacket: number;
  packetsPerSecond: number;
}

class BlockStream extends BlockSender {
  /** Passes of this block sent so far; the stream that is furthest behind goes next. */
  passes = 0;
  private nextId: number;

  constructor(block: SendableBlock, random: Random) {
    super(block, SHARED_SYMBOL_SIZE);
    // A random start among 16 million ids makes a restarted sender's symbols fresh.
    this.nextId = Math.floor(random() * MAX_SYMBOL_ID);
  }

  next(count: number): Uint8Array {
    if (this.nextId + count > MAX_SYMBOL_ID) this.nextId = 0;
    this.nextId += count;
    return this.packet(this.nextId - count, count);
  }

  /** A fountain sends almost only repair symbols, so the encoder can drop its copy of the source data. */
  protected override newEncoder(): BlockEncoder {
    const encoder = super.newEncoder();
    encoder.forgetData();
    return encoder;
  }

  /** Loss varies more, in proportion, for a small block, so it gets a larger margin. */
  packetsPerPass(symbolsPerPacket: number): number {
    const packets = Math.ceil(this.sourceSymbols / symbolsPerPacket);
    return packets + 1.5 * Math.sqrt(packets);
  }
}

function furthestBehind(streams: BlockStream[]): BlockStream {
  return streams.reduce((behind, other) => (other.passes < behind.passes ? other : behind));
}

/**
 * An endless stream of fresh packets for a receiver that cannot answer. Blocks advance together, in
 * proportion to their sizes, so that whatever the loss they all finish at about the same moment.
 */
export class Fountain {
  private readonly manifest: BlockStream;
  private readonly tables: BlockStream[];
  private readonly batches: BlockStream[][];
  private readonly inOrder: BlockStream[];
  private wanted: BlockStream[] | null = null;
  /** Each `inOrder` block's `passes` at the moment when `keepTo` restricted the fountain. */
  private passesOfAll: number[] = [];
  private batchIndex: number;
  private turnEnd = 0;
  private plan = { symbolsPerPacket: 0, packetsPerPass: 0, packetsPerTable: 0 };
  private sinceManifest = Number.POSITIVE_INFINITY;
  private sinceTable = 0;

  constructor(blocks: readonly SendableBlock[], random: Random = Math.random) {
    const streams = distinctBlocks(blocks).map((block) => new BlockStream(block, random));
    const withRole = (...roles: SendableBlock['role'][]): BlockStream[] =>
      streams.filter((stream) => roles.includes(stream.block.role));
    [this.manifest] = withRole('manifest');
    this.tables = withRole('table');
    const data = withRole('index', 'data');
    const byHash = new Map(streams.map((stream) => [stream.block.hash, stream]));
    const [tables, index, content] = ['table', 'index', 'data'].map((role) =>
      blocks.filter((block) => block.role === role),
    );
    this.inOrder = blockOrder(tables, index, content).flatMap(({ hash }) => byHash.get(hash) ?? []);
    // Blocks with similar symbol counts reuse the costly part of their encoding, so they are batched together.
    if (sum(data.map(({ block }) => block.length)) > BATCH_BYTES)
      data.sort((a, b) => a.sourceSymbols - b.sourceSymbols);
    this.batches = batchesOf(data, BATCH_BYTES);
    this.batchIndex = this.batches.length - 1;
  }

  /** Sends only the blocks at these indexes in `blockOrder`, as many at a time as fit in memory. Null sends all. */
  keepTo(places: readonly number[] | null): void {
    const before = new Set(this.wanted);
    if (!places && !this.wanted) return;
    if (!this.wanted) this.passesOfAll = this.inOrder.map(({ passes }) => passes);
    let bytes = 0;
    const fits = ({ block }: BlockStream): boolean => {
      bytes += block.length;
      return bytes <= BATCH_BYTES;
    };
    const wanted = places?.flatMap((place) => this.inOrder[place] ?? []).filter(fits) ?? null;
    const staying = new Set(wanted?.filter((stream) => before.has(stream)));
    // A newly wanted block starts level with the others. If it were behind, it alone would be sent until it caught up.
    const level = staying.size > 0 ? furthestBehind([...staying]).passes : 0;
    if (this.batches.length > 1)
      for (const stream of this.wanted ?? this.inOrder) if (!staying.has(stream)) stream.release();
    for (const stream of wanted ?? []) if (!staying.has(stream)) stream.passes = level;
    // Restores the earlier progress. If it started over each time, short unrestricted periods would never reach the
    // later blocks.
    if (!wanted) for (const [i, stream] of this.inOrder.entries()) stream.passes = this.passesOfAll[i];
    this.wanted = wanted;
  }

  /** The next packet. The pace may change from call to call. */
  next(pace: FountainPace): Uint8Array {
    if (this.wanted)
      return this.nextOf(this.wanted.length > 0 ? furthestBehind(this.wanted) : this.manifest, pace);
    if (this.batches.length === 0 || ++this.sinceManifest >= this.packetsPerManifest(pace)) {
      this.sinceManifest = 0;
      return this.manifest.next(pace.symbolsPerPacket);
    }
    const { packetsPerTable } = this.planFor(pace.symbolsPerPacket);
    const isTablesTurn = this.tables.length > 0 && ++this.sinceTable >= packetsPerTable;
    if (isTablesTurn) this.sinceTable = 0;
    return this.nextOf(isTablesTurn ? furthestBehind(this.tables) : this.nextInBatch(pace), pace);
  }

  private nextOf(stream: BlockStream, { symbolsPerPacket }: FountainPace): Uint8Array {
    const least = LEAST_FRACTION_OF_PASS * this.planFor(symbolsPerPacket).packetsPerPass;
    stream.passes += 1 / Math.max(stream.packetsPerPass(symbolsPerPacket), least);
    return stream.next(symbolsPerPacket);
  }

  private planFor(symbolsPerPacket: number): typeof this.plan {
    if (this.plan.symbolsPerPacket === symbolsPerPacket) return this.plan;
    const packetsIn = (streams: BlockStream[]): number =>
      sum(streams.map((stream) => stream.packetsPerPass(symbolsPerPacket)));
    const packetsPerPass = packetsIn(this.batches[0] ?? []);
    const packetsPerTable = Math.max(
      PACKETS_PER_TABLE,
      packetsPerPass / (TABLE_PASSES_PER_PASS * packetsIn(this.tables)),
    );
    this.plan = { symbolsPerPacket, packetsPerPass, packetsPerTable };
    return this.plan;
  }

  private packetsPerManifest({ symbolsPerPacket, packetsPerSecond }: FountainPace): number {
    const manifestPackets = Math.ceil(this.manifest.sourceSymbols / symbolsPerPacket);
    const byTime = Math.max(
      packetsPerSecond / MANIFESTS_PER_SECOND / manifestPackets,
      MIN_PACKETS_PER_MANIFEST,
    );
    const { packetsPerPass } = this.planFor(symbolsPerPacket);
    return clamp(packetsPerPass / this.manifest.packetsPerPass(symbolsPerPacket), 2, byTime);
  }

  private nextInBatch({ symbolsPerPacket, packetsPerSecond }: FountainPace): BlockStream {
    const isFast = symbolsPerPacket * packetsPerSecond * SHARED_SYMBOL_SIZE > FAST_BYTES_PER_SECOND;
    for (;;) {
      const batch = this.batches[this.batchIndex];
      const stream = furthestBehind(batch);
      if (this.batches.length === 1 || stream.passes < this.turnEnd) return stream;
      for (const finished of batch) finished.release();
      this.batchIndex = (this.batchIndex + 1) % this.batches.length;
      if (this.batchIndex === 0) this.turnEnd += 1 / TURNS_PER_PASS[isFast ? 'fast' : 'slow'];
    }
  }
}
