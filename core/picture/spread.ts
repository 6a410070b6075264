// Divides a parcel's packets among cover pictures.
import { sum } from '../bytes.ts';
import { distinctBlocks, type SendableBlock } from '../parcel/block.ts';
import { BlockSender } from '../parcel/block-sender.ts';
import type { PackedBlock } from '../parcel/pack.ts';
import {
  MAX_PACKET_BYTES,
  PACKET_OVERHEAD,
  SHARED_SYMBOL_SIZE,
  symbolCount,
  symbolsThatFit,
} from '../parcel/packet.ts';
import { encodeRecords, RECORD_OVERHEAD } from '../parcel/packet-stream.ts';
import { MAX_SYMBOL_ID } from '../raptorq/parameters.ts';

/** With this many extra symbols, RaptorQ fails about once in 10^8. A picture loses none, so no more are needed. */
const EXTRA_SYMBOLS = 3;
/** A later picture repeats the manifest if that takes less than this fraction of its capacity. */
const MANIFEST_FRACTION = 0.05;

interface SymbolRun<Block> {
  block: Block;
  /** Counted from the block's first symbol in these pictures. */
  from: number;
  count: number;
}

export type CoverPayload<Block> = SymbolRun<Block>[];

function bytesOf(symbols: number): number {
  return RECORD_OVERHEAD + PACKET_OVERHEAD + symbols * SHARED_SYMBOL_SIZE;
}

/** Fills the covers in order, and returns the payload of each that is needed. Null if the parcel does not fit. */
export function spreadOverCovers<Block extends PackedBlock>(
  blocks: readonly Block[],
  capacities: readonly number[],
): CoverPayload<Block>[] | null {
  const manifest = blocks[blocks.length - 1];
  const manifestRun = { block: manifest, from: 0, count: symbolCount(manifest.length) };
  const payloads: CoverPayload<Block>[] = [];
  let room = 0;
  for (const block of [manifest, ...distinctBlocks(blocks.slice(0, -1))]) {
    const total = symbolCount(block.length) + (block === manifest ? 0 : EXTRA_SYMBOLS);
    for (let from = 0; from < total; ) {
      const count = Math.min(
        total - from,
        symbolsThatFit(Math.min(room - RECORD_OVERHEAD, MAX_PACKET_BYTES)),
      );
      if (count > 0) {
        payloads[payloads.length - 1].push({ block, from, count });
        room -= bytesOf(count);
        from += count;
      } else if (payloads.length === capacities.length) return null;
      else {
        room = capacities[payloads.length];
        const repeatsManifest = block !== manifest && bytesOf(manifestRun.count) < MANIFEST_FRACTION * room;
        payloads.push(repeatsManifest ? [manifestRun] : []);
        if (repeatsManifest) room -= bytesOf(manifestRun.count);
      }
    }
  }
  return payloads;
}

/** The capacity that one cover would need. */
export function bytesToHide(blocks: readonly PackedBlock[]): number {
  const [payload] = spreadOverCovers(blocks, [Number.POSITIVE_INFINITY]) ?? [[]];
  return sum(payload.map((run) => bytesOf(run.count)));
}

/** A random start, so that the pictures' symbols differ from any that were received from paper or a screen. */
export function randomFirstSymbolId(): number {
  return Math.floor((0.25 + Math.random() / 2) * MAX_SYMBOL_ID);
}

export function encodePayload(payload: CoverPayload<SendableBlock>, firstSymbolId: number): Uint8Array {
  let sender: BlockSender | undefined;
  const senderOf = (block: SendableBlock): BlockSender => {
    if (sender?.block !== block) sender = new BlockSender(block, SHARED_SYMBOL_SIZE);
    return sender;
  };
  return encodeRecords(
    payload.map(({ block, from, count }) =>
      senderOf(block).packet(from + (block.role === 'manifest' ? 0 : firstSymbolId), count),
    ),
  );
}
