import { fromHex } from '../bytes.ts';
import { BlockEncoder } from '../raptorq/encoder.ts';
import { blockIdOf, type SendableBlock } from './block.ts';
import { finishPacket, PACKET_OVERHEAD, symbolCount, symbolsIn } from './packet.ts';

/** Makes one block's packets. The block is read and encoded on first use, and `release` frees it. */
export class BlockSender {
  readonly sourceSymbols: number;
  private readonly blockId: Uint8Array;
  private encoder: BlockEncoder | undefined;

  constructor(
    readonly block: SendableBlock,
    private readonly symbolSize: number,
  ) {
    this.blockId = fromHex(blockIdOf(block));
    this.sourceSymbols = symbolCount(block.length, symbolSize);
  }

  packet(firstSymbolId: number, count: number): Uint8Array {
    const bytes = new Uint8Array(PACKET_OVERHEAD + count * this.symbolSize);
    this.writePacket(bytes, firstSymbolId);
    return bytes;
  }

  /** Fills `bytes`, which must be the size of a packet. */
  writePacket(bytes: Uint8Array, firstSymbolId: number): void {
    const { block, symbolSize, blockId } = this;
    this.encoder ??= this.newEncoder();
    this.encoder.writeSymbols(symbolsIn(bytes), firstSymbolId);
    const kind = block.role === 'manifest' ? 'manifest' : 'data';
    finishPacket(bytes, { kind, symbolSize, blockId, blockLength: block.length, firstSymbolId });
  }

  /** Computes these repair symbols in bulk, which is faster than one by one. `spare` more are computed with them. */
  prepareRepair(firstSymbolId: number, count: number, spare = 0): void {
    this.encoder ??= this.newEncoder();
    if (!this.encoder.hasPrepared(firstSymbolId, count)) this.encoder.prepare(firstSymbolId, count + spare);
  }

  protected newEncoder(): BlockEncoder {
    return new BlockEncoder(this.block.read(), this.symbolSize);
  }

  /** Frees the block's memory until its next packet. */
  release(): void {
    this.encoder = undefined;
  }
}

/** Splits senders into consecutive batches whose blocks total about `batchBytes` at most. */
export function batchesOf<Sender extends Pick<BlockSender, 'block'>>(
  senders: readonly Sender[],
  batchBytes: number,
): Sender[][] {
  const total = senders.reduce((bytes, sender) => bytes + sender.block.length, 0);
  const batches: Sender[][] = Array.from({ length: Math.ceil(total / batchBytes) }, () => []);
  let offset = 0;
  for (const sender of senders) {
    batches[Math.floor((offset / total) * batches.length)].push(sender);
    offset += sender.block.length;
  }
  return batches.filter((batch) => batch.length > 0);
}
