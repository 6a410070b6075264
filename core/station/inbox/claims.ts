import type { BlockKey } from './block-store.ts';
import type { Transfer } from './transfer.ts';
/** Which transfers need each block. Parcels share blocks, so one goes only when its last claim does. */
export class Claims {
  private readonly byBlock = new Map<BlockKey, Set<Transfer>>();

  has(key: BlockKey): boolean {
    return this.byBlock.has(key);
  }

  on(key: BlockKey): Iterable<Transfer> {
    return this.byBlock.get(key) ?? [];
  }

  /** Call it again when the transfer has learnt more of its blocks. */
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
