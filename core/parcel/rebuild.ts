import type { CancelSignal } from '../errors.ts';
import { BlockDecoder } from '../raptorq/decoder.ts';
import { type BlockRef, blockIdOf, refOf } from './block.ts';
import type { Packet } from './packet.ts';

export type RebuildResult =
  | { outcome: 'done'; ref: BlockRef; bytes: Uint8Array }
  | { outcome: 'short'; symbolsNeeded: number }
  | { outcome: 'wrong-hash' };

/** Decodes one block from packets that agree on its id, length and symbol size, and checks its hash. */
export function rebuildBlock(packets: readonly Packet[], signal?: CancelSignal): RebuildResult {
  const [{ blockId, blockLength, symbolSize }] = packets;
  const decoder = new BlockDecoder(blockLength, symbolSize);
  for (const packet of packets) decoder.add(packet.firstSymbolId, packet.symbols);
  const bytes = decoder.decode(signal);
  if (!bytes) return { outcome: 'short', symbolsNeeded: decoder.symbolsNeeded };
  const ref = refOf(bytes);
  return blockIdOf(ref) === blockId ? { outcome: 'done', ref, bytes } : { outcome: 'wrong-hash' };
}
