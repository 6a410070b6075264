import { type BlockRef, blockIdOf } from '../../parcel/block.ts';
import type { Packet } from '../../parcel/packet.ts';
import type { AsyncBlockSource } from '../../parcel/unpack.ts';
import type { Storage } from '../storage.ts';

/** A block's id and length: all that a packet says about which block it belongs to. */
export type BlockKey = string;

/** Reusing one string object for each recent block saves every Map lookup from hashing the key again. */
const recentKeys = new Map<string, { length: number; key: BlockKey }>();

export function keyOf(block: BlockRef | Packet): BlockKey {
  if ('hash' in block) return `${blockIdOf(block)}-${block.length}`;
  const { blockId, blockLength: length } = block;
  const known = recentKeys.get(blockId);
  if (known?.length === length) return known.key;
  if (recentKeys.size >= 1024) recentKeys.clear();
  const key = `${blockId}-${length}`;
  recentKeys.set(blockId, { length, key });
  return key;
}

export function lengthIn(key: BlockKey): number {
  return Number(key.split('-')[1]);
}

const FOLDER = 'inbox/blocks';

/** Whole blocks, one file each. Nothing is cached, so several threads and programs can use the same store. */
export class BlockStore implements AsyncBlockSource {
  constructor(private readonly storage: Storage) {}

  async keys(): Promise<BlockKey[]> {
    return (await this.storage.list(FOLDER)).filter((name) => /^[0-9a-f]{16}-\d+$/.test(name));
  }

  async has(key: BlockKey): Promise<boolean> {
    return (await this.storage.stat(`${FOLDER}/${key}`)) !== null;
  }

  read(ref: BlockRef): Promise<Uint8Array | null> {
    return this.storage.read(`${FOLDER}/${keyOf(ref)}`);
  }

  /** Does not wait for the disk: a block that a power cut spoils fails its hash and is collected again. */
  write(ref: BlockRef, bytes: Uint8Array): Promise<void> {
    return this.storage.write(`${FOLDER}/${keyOf(ref)}`, bytes, { durable: false });
  }

  reject(ref: BlockRef): Promise<void> {
    return this.delete(keyOf(ref));
  }

  delete(key: BlockKey): Promise<void> {
    return this.storage.remove(`${FOLDER}/${key}`);
  }
}
