import type { BlockKey } from './block-store.ts';
import type { Transfer } from './transfer.ts';

/** Which transfers need each block. Parcels can have blocks in common, so a block is kept while any transfer claims it. */
export class BlockClaims {
  private readonly byBlock = new Map<BlockKey, Set<Transfer>>();

  has(key: BlockKey): boolean {
    return this.byBlock.has(key);
  }

  on(key: BlockKey): Iterable<Transfer> {
    return this.byBlock.get(key) ?? [];
  }

  /** Call this again once the transfer's block list has arrived. */
  add(transfer: Transfer): void {
    for (const key of transfer.claimedKeys())
      this.byBlock.set(key, (this.byBlock.get(key) ?? new Set()).add(transfer));
  }

  remove(transfer: Transfer): void {
    for (const key of transfer.claimedKeys()) {
      this.byBlock.get(key)?.delete(transfer);
      if (this.byBlock.get(key)?.size === 0) this.byBlock.delete(key);
    }
  }
}
