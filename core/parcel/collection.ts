import { type BlockKind, type BlockRef, blockIdOf } from './block.ts';
import { decodeManifest, type Manifest } from './manifest.ts';
import { decodePacket, type Packet, type PacketFault } from './packet.ts';
import { rebuildBlock } from './rebuild.ts';
import type { BlockSource } from './unpack.ts';

/** Collects packets in memory, for library users who have no inbox. A block is decoded when it is read. */
export class PacketCollection implements BlockSource {
  /** By block, and then by symbol size. */
  private readonly pools = new Map<string, Map<number, Packet[]>>();

  /** Keeps a reference to `bytes`, which the caller must not change afterwards. */
  add(bytes: Uint8Array): Packet | PacketFault {
    const packet = decodePacket(bytes);
    if (typeof packet === 'string') return packet;
    const key = keyOf(packet.kind, packet.blockId, packet.blockLength);
    const bySize = this.pools.get(key) ?? new Map<number, Packet[]>();
    const pool = bySize.get(packet.symbolSize) ?? [];
    pool.push(packet);
    this.pools.set(key, bySize.set(packet.symbolSize, pool));
    return packet;
  }

  /** Every manifest that has arrived whole. Throws if one is forged or malformed. */
  manifests(): Manifest[] {
    return [...this.pools.keys()]
      .filter((key) => key.startsWith('manifest'))
      .flatMap((key) => {
        const bytes = this.rebuild(key);
        return bytes ? [decodeManifest(bytes)] : [];
      });
  }

  read(ref: BlockRef): Uint8Array | null {
    return this.rebuild(keyOf('data', blockIdOf(ref), ref.length));
  }

  private rebuild(key: string): Uint8Array | null {
    for (const packets of this.pools.get(key)?.values() ?? []) {
      const rebuilt = rebuildBlock(packets);
      if (rebuilt.outcome === 'done') return rebuilt.bytes;
    }
    return null;
  }
}

function keyOf(kind: BlockKind, id: string, length: number): string {
  return `${kind} ${id} ${length}`;
}
