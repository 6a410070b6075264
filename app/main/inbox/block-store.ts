import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { type BlockRef, idOf } from '../../../core/parcel/block.ts';
import type { Packet } from '../../../core/parcel/packet.ts';
import type { BlockSource } from '../../../core/parcel/unpack.ts';
import { readIfPresent, remove, writeAtomically } from '../disk.ts';
import { homeFolder } from '../home.ts';

/** A block's id and length: all that a packet says about which block it belongs to. */
export type BlockKey = string;

/** The same string each time for a recent id, whose hash a Map then need not work out again. */
const recentKeys = new Map<string, { length: number; key: BlockKey }>();

export function keyOf(block: BlockRef | Packet): BlockKey {
  if ('hash' in block) return `${idOf(block)}-${block.length}`;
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

/** Whole blocks, one file each. The disk is the truth, so threads and processes can share it. */
export class BlockStore implements BlockSource {
  readonly folder: string;

  constructor(home: string) {
    this.folder = homeFolder(home, 'inbox', 'blocks');
  }

  keys(): BlockKey[] {
    return readdirSync(this.folder).filter((name) => /^[0-9a-f]{16}-\d+$/.test(name));
  }

  has(key: BlockKey): boolean {
    return existsSync(join(this.folder, key));
  }

  read(ref: BlockRef): Uint8Array | null {
    return readIfPresent(join(this.folder, keyOf(ref)));
  }

  /** Does not wait for the disk: a block that a power cut spoils fails its hash and is collected again. */
  write(ref: BlockRef, bytes: Uint8Array): void {
    writeAtomically(join(this.folder, keyOf(ref)), bytes, false);
  }

  reject(ref: BlockRef): void {
    this.delete(keyOf(ref));
  }

  delete(key: BlockKey): void {
    remove(join(this.folder, key));
  }
}
