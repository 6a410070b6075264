// Whole RFC 6330 objects, a source block at a time. A fec file is the OTI and then the packets.
import { concat, equalBytes } from '../../bytes.ts';
import { AldisError, type CancelSignal, throwIfCancelled } from '../../errors.ts';
import { checkOti, type Oti, type SourceBlock, sourceBlocksOf } from '../../raptorq/object.ts';
import { MAX_SOURCE_SYMBOLS } from '../../raptorq/parameters.ts';
import {
  type DecodedBlock,
  decodeSourceBlock,
  encodeSourceBlock,
  missingSymbolCount,
  type Numbering,
} from './blocks.ts';
import * as wire from './layout.ts';

export const FEC_DEFAULTS = { symbolSize: 1400, sourceBlocks: 1, subBlocks: 1, alignment: 8, repair: 15 };
const SCAN_BYTES = 2 ** 20;

/** Anything that can be read in ranges, such as a file. */
export interface ByteSource {
  length: number;
  read(offset: number, length: number): Uint8Array;
}

export function inMemory(bytes: Uint8Array): ByteSource {
  return { length: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

export interface FecOptions extends Partial<Omit<Oti, 'transferLength'>> {
  /** Repair packets for each block. */
  repair?: number;
  numbering?: Numbering;
  layout?: wire.FecLayout;
  signal?: CancelSignal;
}

/** The OTI for data of this length. The block count is raised if its blocks would be too large. */
export function planObject(dataLength: number, options: FecOptions = {}): Oti {
  const {
    symbolSize = FEC_DEFAULTS.symbolSize,
    sourceBlocks = 1,
    subBlocks = 1,
    alignment = FEC_DEFAULTS.alignment,
    layout = wire.RFC_LAYOUT,
  } = options;
  const transferLength = wire.encodeTrim(dataLength, layout).length + dataLength;
  if (transferLength === 0)
    throw new AldisError(
      'malformed',
      'RaptorQ cannot carry empty data: its transfer length F is at least 1.',
    );
  const fewest = Math.ceil(transferLength / symbolSize / MAX_SOURCE_SYMBOLS);
  return checkOti({
    transferLength,
    symbolSize,
    subBlocks,
    alignment,
    sourceBlocks: Math.max(sourceBlocks, fewest),
  });
}

/** Yields the OTI, unless each packet carries it, and then each packet. */
export function* encodeObject(data: ByteSource, options: FecOptions = {}): Generator<Uint8Array> {
  const { repair = FEC_DEFAULTS.repair, numbering, layout = wire.RFC_LAYOUT } = options;
  const oti = planObject(data.length, options);
  const otiBytes = wire.encodeOti(oti, layout);
  const prefix = wire.encodeTrim(data.length, layout);
  if (!layout.otiInEachPacket) yield otiBytes;
  for (const block of sourceBlocksOf(oti)) {
    throwIfCancelled(options.signal);
    const lead = prefix.subarray(block.offset, block.offset + block.length);
    const rest = data.read(Math.max(block.offset - prefix.length, 0), block.length - lead.length);
    for (const packet of encodeSourceBlock(
      oti,
      block,
      lead.length > 0 ? concat([lead, rest]) : rest,
      repair,
      numbering,
    )) {
      yield wire.encodeFecPacket(packet, otiBytes, layout);
    }
  }
}

/** Decodes a fec file whose packets are in any order. It scans the file once, then rereads it a block at a time. */
export class FecReader {
  readonly oti: Oti;
  readonly blocks: SourceBlock[];
  /** Packets that failed their check value, were cut short, or name no block of this object. */
  readonly droppedPackets: number;
  private readonly options: FecOptions & { layout: wire.FecLayout };
  private readonly packetBytes: number;
  private readonly packetsByBlock: { offsets: number[]; ids: number[] }[];

  constructor(
    private readonly file: ByteSource,
    options: FecOptions = {},
  ) {
    const layout = options.layout ?? wire.RFC_LAYOUT;
    const start = layout.otiInEachPacket ? 0 : wire.otiLength(layout);
    const otiBytes = layout.otiInEachPacket
      ? wire.decodeFecPacket(file.read(0, wire.headerLength(layout)), layout).oti
      : file.read(0, start);
    this.options = { ...options, layout };
    this.oti = wire.decodeOti(otiBytes, layout);
    this.blocks = sourceBlocksOf(this.oti);
    this.packetBytes = wire.headerLength(layout) + this.oti.symbolSize;
    this.packetsByBlock = this.blocks.map(() => ({ offsets: [], ids: [] }));

    let dropped = 0;
    const step = Math.ceil(SCAN_BYTES / this.packetBytes) * this.packetBytes;
    for (let offset = start; offset < file.length; offset += step) {
      throwIfCancelled(options.signal);
      const chunk = file.read(offset, step);
      for (let at = 0; at < chunk.length; at += this.packetBytes) {
        const packet =
          at + this.packetBytes <= chunk.length
            ? wire.decodeFecPacket(chunk.subarray(at, at + this.packetBytes), layout)
            : null;
        const list =
          packet?.isIntact &&
          (!layout.otiInEachPacket || equalBytes(packet.oti, otiBytes)) &&
          this.packetsByBlock[packet.block];
        if (!packet || !list) dropped++;
        else {
          list.offsets.push(offset + at);
          list.ids.push(packet.symbolId);
        }
      }
    }
    this.droppedPackets = dropped;
  }

  /** For each block, a lower bound on the packets still needed. Much cheaper than `decode`, so call it first. */
  shortfalls(): number[] {
    return this.blocks.map((block) => missingSymbolCount(block, this.packetsByBlock[block.number].ids));
  }

  /** Yields each block's data, without the length prefix or padding. Gap offsets are relative to the whole data. */
  *decode(): Generator<DecodedBlock> {
    const { layout, numbering, signal } = this.options;
    const prefixBytes = Math.ceil(layout.trimBits / 8);
    let prefix: Uint8Array = new Uint8Array(0);
    let isPrefixLost = false;
    let end = this.oti.transferLength;
    for (const block of this.blocks) {
      throwIfCancelled(signal);
      const packets = this.packetsByBlock[block.number].offsets.map((offset) =>
        wire.decodeFecPacket(this.file.read(offset, this.packetBytes), layout),
      );
      const decoded = decodeSourceBlock(this.oti, block, packets, numbering, signal);
      if (prefix.length < prefixBytes) {
        prefix = concat([prefix, decoded.bytes.subarray(0, prefixBytes - prefix.length)]);
        isPrefixLost ||= decoded.gaps.some(({ offset }) => block.offset + offset < prefixBytes);
        if (prefix.length === prefixBytes && !isPrefixLost)
          end = prefixBytes + wire.decodeTrim(prefix, layout);
        if (end > this.oti.transferLength)
          throw new AldisError(
            'malformed',
            'The data length in the trim prefix is more than the transfer length F.',
          );
      }
      const clip = (from: number, length: number): [number, number] => [
        Math.max(from, prefixBytes),
        Math.max(Math.min(from + length, end), prefixBytes, from),
      ];
      const [from, to] = clip(block.offset, block.length);
      const gaps = decoded.gaps
        .map((gap) => clip(block.offset + gap.offset, gap.length))
        .filter(([a, b]) => b > a);
      yield {
        ...decoded,
        bytes: decoded.bytes.subarray(from - block.offset, to - block.offset),
        gaps: gaps.map(([a, b]) => ({ offset: a - prefixBytes, length: b - a })),
      };
    }
  }
}

export function describeShortfalls(shortfalls: readonly number[]): string {
  return shortfalls
    .flatMap((count, block) => (count > 0 ? [`block ${block} needs ${count} more`] : []))
    .join(', ');
}
