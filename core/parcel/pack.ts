import { sum, toHex, utf8 } from '../bytes.ts';
import { AldisError, type CancelSignal, throwIfCancelled } from '../errors.ts';
import type { Identity } from '../identity/identity.ts';
import { createSha256 } from '../sha256.ts';
import { type BlockRef, refOf, type SendableBlock } from './block.ts';
import { cutIntoPieces } from './chunker.ts';
import { type Encryption, encryptFrames } from './encryption.ts';
import type { EntryWithContent } from './entry.ts';
import {
  CONTENT_LIMIT_TEXT,
  ENTRY_LIMIT_TEXT,
  MAX_ALIAS_BYTES,
  MAX_ENTRIES,
  MAX_STREAM_BYTES,
} from './limits.ts';
import { type BlockList, encodeManifest, MAX_INLINE_BYTES } from './manifest.ts';
import { IndexWriter } from './parcel-index.ts';
import { writeTar } from './tar.ts';
import { compress, compressionLevel } from './zstd.ts';

/**
 * How many pieces are compressed ahead. It must not vary by host, because it decides the order of the index's
 * records.
 */
const PIECES_AHEAD = 6;

export interface CompressedPiece {
  piece: BlockRef;
  frame: Uint8Array;
  /** The frame's hash and length, if the compressor has computed them. Otherwise the packer hashes the frame. */
  frameRef?: BlockRef;
}

export async function compressPiece(job: { piece: Uint8Array; level: number }): Promise<CompressedPiece> {
  const frame = await compress(job.piece, job.level);
  return { piece: refOf(job.piece), frame, frameRef: refOf(frame) };
}

export interface PackOptions {
  identity: Identity;
  alias?: string;
  encryption?: Encryption;
  /** Milliseconds since 1970; now, unless given. */
  time?: number;
  signal?: CancelSignal;
  /** Replaces `compressPiece`, so as to run it on other threads. It may transfer the piece's buffer. */
  compressor?: typeof compressPiece;
  /** Called with the number of bytes of the tar stream that have been packed. */
  onProgress?: (streamBytes: number) => void;
}

export interface PackedBlock extends BlockRef {
  role: SendableBlock['role'];
}

/**
 * Turns entries into signed blocks, handing each to `store` as it is made and the manifest last.
 * `contentBytes`, the sum of the entries' sizes, sets the compression level.
 */
export async function packEntries(
  entries: Iterable<EntryWithContent> | AsyncIterable<EntryWithContent>,
  contentBytes: number,
  store: (block: PackedBlock, bytes: Uint8Array) => unknown,
  options: PackOptions,
): Promise<void> {
  const { identity, alias = '', encryption, time = Date.now() } = options;
  const { signal, onProgress, compressor = compressPiece } = options;
  if (utf8(alias).length > MAX_ALIAS_BYTES) {
    throw new AldisError('usage', `An offer's name has at most ${MAX_ALIAS_BYTES} bytes.`);
  }
  const knownRefs = new WeakMap<Uint8Array, BlockRef | undefined>();
  const keep = async (role: PackedBlock['role'], bytes: Uint8Array): Promise<BlockRef> => {
    const ref = knownRefs.get(bytes) ?? refOf(bytes);
    await store({ ...ref, role }, bytes);
    return ref;
  };
  const level = compressionLevel(contentBytes);
  const blocks: BlockList = { data: [], index: [] };
  const index = encryption
    ? null
    : new IndexWriter(level, async (block) => blocks.index.push(await keep('index', block)));
  let entryCount = 0;
  let streamSize = 0;

  async function* frames(): AsyncGenerator<Uint8Array> {
    const stream = writeTar(entries, (entry, offset) => {
      if (++entryCount > MAX_ENTRIES)
        throw new AldisError('limit', `There is too much to send: ${ENTRY_LIMIT_TEXT}.`);
      return index?.addEntry(entry, offset);
    });
    const running: Promise<CompressedPiece>[] = [];
    let packedBytes = 0;
    async function finishOldest(): Promise<Uint8Array> {
      const { piece, frame, frameRef } = await (running.shift() as Promise<CompressedPiece>);
      // Checked here too, because all of a small parcel's pieces are queued at once and most of its time is spent here.
      throwIfCancelled(signal);
      packedBytes += piece.length;
      onProgress?.(packedBytes);
      knownRefs.set(frame, frameRef);
      await index?.addPiece(piece);
      return frame;
    }
    for await (const piece of cutIntoPieces(stream)) {
      throwIfCancelled(signal);
      streamSize += piece.length;
      if (streamSize > MAX_STREAM_BYTES)
        throw new AldisError('limit', `There is too much to send: ${CONTENT_LIMIT_TEXT}.`);
      const compressing = compressor({ piece, level });
      // Prevents an unhandled rejection. `finishOldest` awaits the promise, and throws the error then.
      compressing.catch(() => undefined);
      if (running.push(compressing) > PIECES_AHEAD) yield await finishOldest();
    }
    while (running.length > 0) yield await finishOldest();
  }

  const joined = createSha256();
  // A tiny first block is held back, because it goes inline in the manifest if no other block follows.
  let inline: Uint8Array | null = null;
  for await (const block of encryption
    ? encryptFrames(frames(), identity.publicKeys, encryption)
    : frames()) {
    joined.update(block);
    if (inline) blocks.data.push(await keep('data', inline));
    inline = blocks.data.length === 0 && block.length <= MAX_INLINE_BYTES ? block : null;
    if (!inline) blocks.data.push(await keep('data', block));
  }
  if (inline) blocks.data.push(refOf(inline));
  if (blocks.data.length > 1) await index?.flush();

  const joinedHash = toHex(joined.digest());
  const facts = { time, alias, encrypted: encryption !== undefined, joinedHash, streamSize, entryCount };
  const { manifest, tables } = encodeManifest(facts, blocks, inline, identity);
  for (const table of tables) await keep('table', table);
  await keep('manifest', manifest);
}

/** Packs entries that fit in memory. */
export async function packParcel(
  entries: EntryWithContent[],
  options: PackOptions,
): Promise<SendableBlock[]> {
  const blocks: SendableBlock[] = [];
  const contentBytes = sum(entries.map(({ size }) => size));
  await packEntries(
    entries,
    contentBytes,
    (block, bytes) => blocks.push({ ...block, read: () => bytes }),
    options,
  );
  return blocks;
}
