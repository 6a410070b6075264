import { MAX_BLOCK_BYTES } from '../../parcel/limits.ts';

/** The largest block's records, with room to spare. */
const SLAB_BYTES = Math.ceil(1.1 * MAX_BLOCK_BYTES);
/** More than a sender has blocks under way at once. */
const MAX_SLABS = 40;

/**
 * Buffers for packets that are waiting to be decoded. They are used again, since touching fresh memory costs more
 * than the decoding does, and where threads can share them, a decoder reads them in place.
 */
export class Slabs {
  private readonly isShared: boolean;
  private readonly spare: Uint8Array[] = [];
  private readonly lent = new Set<Uint8Array>();

  constructor(isShared: boolean) {
    this.isShared = isShared;
  }

  /** A slab if one is free and fits, and otherwise a buffer of just that size. */
  readonly take = (bytes: number): Uint8Array => {
    const fits = this.isShared && bytes > SLAB_BYTES / 64 && bytes <= SLAB_BYTES;
    if (!fits || this.lent.size === MAX_SLABS) return new Uint8Array(bytes);
    const slab = this.spare.pop() ?? new Uint8Array(new SharedArrayBuffer(SLAB_BYTES));
    this.lent.add(slab);
    return slab;
  };

  giveBack(buffer: Uint8Array): void {
    if (this.lent.delete(buffer)) this.spare.push(buffer);
  }

  freeSpare(): void {
    this.spare.length = 0;
  }
}
