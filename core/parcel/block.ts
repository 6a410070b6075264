import { toHex } from '../bytes.ts';
import { sha256 } from '../sha256.ts';

const BLOCK_ID_BYTES = 8;

/** How a manifest names a block. */
export interface BlockRef {
  /** SHA-256, in hex. */
  hash: string;
  length: number;
}

export type BlockKind = 'manifest' | 'data';

/** A block as a sender holds it, read when it is needed. */
export interface SendableBlock extends BlockRef {
  /** Every block but the manifest has the packet kind `data`. The role decides when and how often a block is sent. */
  role: 'manifest' | 'table' | 'index' | 'data';
  read(): Uint8Array;
}

export function refOf(bytes: Uint8Array): BlockRef {
  return { hash: toHex(sha256(bytes)), length: bytes.length };
}

/** How packets name a block: the start of its hash, in hex. */
export function blockIdOf({ hash }: BlockRef): string {
  return hash.slice(0, 2 * BLOCK_ID_BYTES);
}

/** The order in which sender and receiver number a parcel's blocks, so that a receiver can ask for them by index. */
export function blockOrder<Ref extends BlockRef>(tables: Ref[], index: Ref[], data: Ref[]): Ref[] {
  return distinctBlocks([...tables, ...index, ...data]);
}

/** Removes blocks with the same hash. Repeated input gives identical blocks, which need to be sent only once. */
export function distinctBlocks<Ref extends BlockRef>(refs: readonly Ref[]): Ref[] {
  return [...new Map(refs.map((ref) => [ref.hash, ref])).values()];
}
