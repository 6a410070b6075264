import type { BlockKey } from './block-store.ts';

export const UNCLAIMED_BYTES_LIMIT = 256 * 2 ** 20;
export const UNCLAIMED_BLOCKS_LIMIT = 4096;

/** Bounds the data that no signed manifest has claimed. Claimed data is never counted, so never evicted. */
export class UnclaimedQuota {
  bytes = 0;
  private readonly held = new Map<BlockKey, number>();

  constructor(private readonly evict: (key: BlockKey) => void) {}

  keys(): BlockKey[] {
    return [...this.held.keys()];
  }

  charge(key: BlockKey, bytes: number): void {
    this.release(key);
    this.held.set(key, bytes);
    this.bytes += bytes;
    if (!this.isOver(1)) return;
    // Over the count limit, the smallest go first: a flood of forged block ids brings few bytes for each, unlike a real
    // block that awaits its manifest. An eighth is evicted at once, so that a flood does not cost a sort per packet.
    const victims = this.isOverInBytes(1) ? [...this.held] : [...this.held].sort((a, b) => a[1] - b[1]);
    for (const [victim] of victims) {
      if (!this.isOver(7 / 8)) break;
      this.release(victim);
      this.evict(victim);
    }
  }

  release(key: BlockKey): void {
    this.bytes -= this.held.get(key) ?? 0;
    this.held.delete(key);
  }

  private isOver(fraction: number): boolean {
    return this.isOverInBytes(fraction) || this.held.size > fraction * UNCLAIMED_BLOCKS_LIMIT;
  }

  private isOverInBytes(fraction: number): boolean {
    return this.bytes > fraction * UNCLAIMED_BYTES_LIMIT;
  }
}
