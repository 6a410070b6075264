import { MAX_BLOCK_BYTES } from '../../parcel/limits.ts';

/** The largest block's records, with room to spare. */
const BUFFER_BYTES = Math.ceil(1.1 * MAX_BLOCK_BYTES);
/** More than a sender has blocks under way at once. */
const MAX_BUFFERS = 40;

/**
 * Shared buffers for packets that wait to be decoded. A decoding thread reads them in place. The buffers are reused,
 * because the page faults of fresh memory cost more than the decoding does.
 */
export class BufferPool {
  private readonly spare: Uint8Array[] = [];
  private readonly lent = new Set<Uint8Array>();

  constructor(private readonly isShared: boolean) {}

  /** A pooled buffer if one is free and the size suits it, and otherwise a new, unshared buffer of just that size. */
  readonly take = (bytes: number): Uint8Array => {
    const fits = this.isShared && bytes > BUFFER_BYTES / 64 && bytes <= BUFFER_BYTES;
    if (!fits || this.lent.size === MAX_BUFFERS) return new Uint8Array(bytes);
    const buffer = this.spare.pop() ?? new Uint8Array(new SharedArrayBuffer(BUFFER_BYTES));
    this.lent.add(buffer);
    return buffer;
  };

  giveBack(buffer: Uint8Array): void {
    if (this.lent.delete(buffer)) this.spare.push(buffer);
  }

  freeSpare(): void {
    this.spare.length = 0;
  }
}
