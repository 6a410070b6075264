import { toHex } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import { createSha256 } from '../sha256.ts';
import type { Chunks } from '../streams.ts';
import { type BlockRef, refOf } from './block.ts';
import { decryptFrames, type Secrets } from './encryption.ts';
import type { EntryWithContent } from './entry.ts';
import { type BlockList, blockListOf, type Manifest } from './manifest.ts';
import { readTar } from './tar.ts';
import { decompress } from './zstd.ts';

/** Where a receiver keeps blocks. */
export interface BlockSource {
  /** The stored bytes of this block, or null. The caller verifies them. */
  read(ref: BlockRef): Uint8Array | null;
  /** Called for a block whose bytes do not match its hash. */
  reject?(ref: BlockRef): void;
}

/** A `BlockSource` whose methods may be asynchronous. */
export interface AsyncBlockSource {
  read(ref: BlockRef): Uint8Array | null | Promise<Uint8Array | null>;
  reject?(ref: BlockRef): unknown;
}

function isBlock(bytes: Uint8Array | null, ref: BlockRef): bytes is Uint8Array {
  if (!bytes) throw new AldisError('incomplete', 'A part of the transfer is missing.');
  return bytes.length === ref.length && refOf(bytes).hash === ref.hash;
}

const failedHash = (): AldisError =>
  new AldisError('incomplete', 'A part was damaged, and must be received again.');

export function readVerified(source: BlockSource, ref: BlockRef): Uint8Array {
  const bytes = source.read(ref);
  if (isBlock(bytes, ref)) return bytes;
  source.reject?.(ref);
  throw failedHash();
}

export async function fetchVerified(source: AsyncBlockSource, ref: BlockRef): Promise<Uint8Array> {
  const bytes = await source.read(ref);
  if (isBlock(bytes, ref)) return bytes;
  await source.reject?.(ref);
  throw failedHash();
}

export async function fetchBlockList(manifest: Manifest, source: AsyncBlockSource): Promise<BlockList> {
  const tables = new Map<BlockRef, Uint8Array>();
  for (const ref of manifest.tables) tables.set(ref, await fetchVerified(source, ref));
  return blockListOf(manifest, (ref) => tables.get(ref) as Uint8Array);
}

/** Yields the data blocks, each checked against its hash. The hash of the whole is checked only after the last. */
export async function* verifiedBlocks(
  manifest: Manifest,
  source: AsyncBlockSource,
): AsyncGenerator<Uint8Array> {
  const joined = createSha256();
  for (const ref of (await fetchBlockList(manifest, source)).data) {
    const block = manifest.inline ?? (await fetchVerified(source, ref));
    joined.update(block);
    yield block;
  }
  if (toHex(joined.digest()) !== manifest.joinedHash) {
    throw new AldisError(
      'bad-signature',
      'The transfer as a whole is not what was signed: its SHA-256 differs.',
    );
  }
}

/** The entries of a tar stream, which must have the size and entry count that the manifest declared. */
export async function* checkedEntries(manifest: Manifest, pieces: Chunks): AsyncGenerator<EntryWithContent> {
  const refuse = (what: string): never => {
    throw new AldisError('malformed', `The transfer does not hold the ${what} that its sender declared.`);
  };
  async function* bounded(): AsyncGenerator<Uint8Array> {
    let size = 0;
    for await (const piece of pieces) {
      size += piece.length;
      if (size > manifest.streamSize) break;
      yield piece;
    }
    if (size !== manifest.streamSize) refuse(`${manifest.streamSize} bytes`);
  }
  let count = 0;
  for await (const entry of readTar(bounded())) {
    if (++count > manifest.entryCount) break;
    yield entry;
  }
  if (count !== manifest.entryCount) refuse(`${manifest.entryCount} entries`);
}

/**
 * The parcel's entries, decrypted if need be. Treat them as unverified until the loop has ended without
 * an error. Their paths are as the sender wrote them, and may point anywhere.
 */
export function unpackParcel(
  manifest: Manifest,
  source: AsyncBlockSource,
  secrets: Secrets = {},
): AsyncGenerator<EntryWithContent> {
  async function* pieces(): AsyncGenerator<Uint8Array> {
    const blocks = verifiedBlocks(manifest, source);
    for await (const frame of manifest.encrypted ? decryptFrames(blocks, manifest.signer, secrets) : blocks) {
      yield await decompress(frame);
    }
  }
  return checkedEntries(manifest, pieces());
}
