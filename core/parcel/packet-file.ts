// A parcel as one file, with enough repair to survive a damaged stretch: docs/format.md, section 8.
import { sum } from '../bytes.ts';
import { distinctBlocks, type SendableBlock } from './block.ts';
import { BlockSender, batchesOf } from './block-sender.ts';
import { PACKET_OVERHEAD, SHARED_SYMBOL_SIZE, symbolCount } from './packet.ts';
import { RECORD_OVERHEAD, startRecord } from './packet-stream.ts';

const BATCH_BYTES = 24 * 2 ** 20;
const REPAIR_FRACTION = 0.15;
/** Extra repair for each block, so that even a small file survives the loss of a few 4 kB sectors. */
const EXTRA_BYTES = 2 ** 14;
/** Up to this size, a file uses the same symbol size as paper and screen. Above it, small symbols are too slow. */
const MAX_POOLING_BYTES = 8 * 2 ** 20;
/** Packets are small enough that a bad sector costs little more than itself. */
const POOLING = { symbolSize: SHARED_SYMBOL_SIZE, symbolsPerPacket: 16 };
/** The symbol size that is used on Ethernet, so that these symbols combine with those of a multicast. */
const LARGE = { symbolSize: 1408, symbolsPerPacket: 3 };

/** One block's packets in a batch. `block` is its place in the parcel's list. */
interface Part {
  block: number;
  symbolSize: number;
  symbols: number;
  packets: number;
}

/** A contiguous part of the file. It is plain data, so that batches can be encoded on several threads. */
export interface FileBatch {
  parts: Part[];
  bytes: number;
}

function packetBytes({ symbols, symbolSize }: Part): number {
  return PACKET_OVERHEAD + symbols * symbolSize;
}

export function planPacketFile(blocks: readonly SendableBlock[]): FileBatch[] {
  const sent = distinctBlocks(blocks);
  const isLarge = sum(sent.map(({ length }) => length)) > MAX_POOLING_BYTES;
  const places = new Map(blocks.map((block, place) => [block, place]));
  const isMetadata = ({ role }: SendableBlock): boolean => role === 'manifest' || role === 'table';
  function partOf(block: SendableBlock): Part {
    const { symbolSize, symbolsPerPacket } = isLarge && block.role !== 'manifest' ? LARGE : POOLING;
    const sourceSymbols = symbolCount(block.length, symbolSize);
    const symbols = Math.min(symbolsPerPacket, sourceSymbols);
    const extra =
      Math.ceil(EXTRA_BYTES / (symbolsPerPacket * symbolSize)) * (sourceSymbols > symbols ? 1 : 2);
    const packets = Math.ceil((sourceSymbols / symbols) * (1 + REPAIR_FRACTION)) + extra;
    return { block: places.get(block) as number, symbolSize, symbols, packets };
  }
  const [first = [], ...later] = batchesOf(
    sent.filter((block) => !isMetadata(block)).map((block) => ({ block })),
    BATCH_BYTES,
  ).map((batch) => batch.map(({ block }) => block));
  const manifest = sent.filter(({ role }) => role === 'manifest');
  // The manifest and tables come in the first batch, so that a receiver knows which parcel later blocks belong to.
  return [[...sent.filter(isMetadata), ...first], ...later.map((batch) => [...manifest, ...batch])]
    .map((batch) => batch.map(partOf))
    .map((parts) => ({
      parts,
      bytes: sum(parts.map((part) => part.packets * (RECORD_OVERHEAD + packetBytes(part)))),
    }));
}

/** Each packet's offset, by block. Blocks are interleaved, so that a damaged range costs each only a few packets. */
function offsetsIn({ parts }: FileBatch): number[][] {
  const order = parts.flatMap(({ packets }, part) =>
    Array.from({ length: packets }, (_, i) => ({ part, position: (i + part / parts.length) / packets })),
  );
  const offsets = parts.map((): number[] => []);
  let at = 0;
  for (const { part } of order.sort((a, b) => a.position - b.position)) {
    offsets[part].push(at);
    at += RECORD_OVERHEAD + packetBytes(parts[part]);
  }
  return offsets;
}

/** Writes the batch at the start of `records`. Throwing from `onBlock` stops the work. */
export function writeBatch(
  blocks: readonly SendableBlock[],
  batch: FileBatch,
  records: Uint8Array,
  onBlock: () => void,
): void {
  for (const [i, offsets] of offsetsIn(batch).entries()) {
    onBlock();
    const part = batch.parts[i];
    const sender = new BlockSender(blocks[part.block], part.symbolSize);
    sender.prepareRepair(sender.sourceSymbols, part.packets * part.symbols - sender.sourceSymbols);
    for (let number = 0; number < offsets.length; number++)
      sender.writePacket(startRecord(records, offsets[number], packetBytes(part)), number * part.symbols);
  }
}
