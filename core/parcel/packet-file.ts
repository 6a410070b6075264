// A parcel as one file, with enough repair to survive a damaged stretch: docs/format.md, section 8.
import { sum } from '../bytes.ts';
import { distinct, type SendableBlock } from './block.ts';
import { BlockSender, batchesOf } from './block-sender.ts';
import { SHARED_SYMBOL_SIZE } from './packet.ts';

const BATCH_BYTES = 24 * 2 ** 20;
const REPAIR_SHARE = 0.15;
/** Packets are small enough that a bad sector costs little more than itself. */
const SYMBOLS_PER_PACKET = 16;
/** So that even a small file survives the loss of a few 4 kB sectors. */
const EXTRA_PACKETS = 16;

/** Each batch's blocks are spread evenly through it, so that a damaged stretch takes a little of each. */
export function* filePackets(
  blocks: readonly SendableBlock[],
  onProgress?: (share: number) => void,
): Generator<Uint8Array> {
  const senders = distinct(blocks).map((block) => new BlockSender(block, SHARED_SYMBOL_SIZE));
  const describes = ({ block }: BlockSender): boolean => block.role === 'manifest' || block.role === 'table';
  const [first = [], ...later] = batchesOf(
    senders.filter((sender) => !describes(sender)),
    BATCH_BYTES,
  );
  const manifest = senders.filter(({ block }) => block.role === 'manifest');
  // What describes the parcel comes in the first batch, so that a receiver can place all that follows.
  const batches = [
    [...senders.filter(describes), ...first],
    ...later.map((batch) => [...manifest, ...batch]),
  ];
  const total = sum(batches.map((batch) => batch.length));
  let done = 0;
  for (const batch of batches) {
    const order = batch.flatMap((sender, i) => {
      const symbols = Math.min(SYMBOLS_PER_PACKET, sender.sourceSymbols);
      const count =
        Math.ceil((sender.sourceSymbols / symbols) * (1 + REPAIR_SHARE)) +
        (sender.sourceSymbols > symbols ? 1 : 2) * EXTRA_PACKETS;
      return Array.from({ length: count }, (_, number) => ({
        sender,
        symbols,
        number,
        position: (number + i / batch.length) / count,
      }));
    });
    for (const [i, { sender, symbols, number }] of order.sort((a, b) => a.position - b.position).entries()) {
      if (i % 64 === 0) onProgress?.((done + (batch.length * i) / order.length) / total);
      yield sender.packet(number * symbols, symbols);
    }
    for (const sender of batch) sender.release();
    done += batch.length;
  }
}
