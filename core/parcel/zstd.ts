import * as zstd from '@bokuweb/zstd-wasm';
import { concat } from '../bytes.ts';
import { AldisError } from '../errors.ts';
import type { ChunkReader } from '../streams.ts';
import { MAX_BLOCK_BYTES, MAX_PIECE_BYTES } from './limits.ts';

const FRAME_MAGIC = 0xfd2fb528;
const RAW_BLOCK = 0;
const RLE_BLOCK = 1;
const MAX_ZSTD_BLOCK_BYTES = 2 ** 17;
/** A single segment with a four-byte size, and no checksum or dictionary. */
const PLAIN_DESCRIPTOR = 0xa0;

let ownWasm: (() => Promise<Uint8Array>) | undefined;
let loaded: Promise<void> | undefined;

/** For a host that cannot let the library fetch its own WebAssembly. */
export function provideZstd(wasm: () => Promise<Uint8Array>): void {
  ownWasm = wasm;
}

function load(): Promise<void> {
  loaded ??= ownWasm ? ownWasm().then(zstd.init as (wasm: Uint8Array) => Promise<void>) : zstd.init();
  return loaded;
}

/** Depends only on the size, so that every carrier gets the same blocks. Small inputs can afford a slower level. */
export function compressionLevel(contentBytes: number): number {
  if (contentBytes <= 8 * 2 ** 20) return 19;
  return contentBytes <= 64 * 2 ** 20 ? 9 : 3;
}

export async function compress(piece: Uint8Array, level: number): Promise<Uint8Array> {
  await load();
  return zstd.compress(piece, level);
}

function malformed(reason: string): AldisError {
  return new AldisError('malformed', `A part of the transfer is malformed: ${reason}.`);
}

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

/** Where the content size lies in a frame that starts with these five bytes (RFC 8878, section 3.1.1.1). */
function headerLayout(start: Uint8Array): { sizeAt: number; sizeBytes: number; hasChecksum: boolean } {
  if (start.length < 5 || littleEndian(start.subarray(0, 4)) !== FRAME_MAGIC)
    throw malformed('it is not a zstd frame');
  const descriptor = start[4];
  const isSingleSegment = (descriptor >> 5) & 1;
  return {
    sizeAt: 6 - isSingleSegment + [0, 1, 2, 4][descriptor & 3],
    sizeBytes: [isSingleSegment, 2, 4, 8][descriptor >> 6],
    hasChecksum: (descriptor & 4) !== 0,
  };
}

/**
 * A frame's content if all its blocks are raw, as with most large files, or else null. The library copies those
 * slowly.
 */
function storedContent(frame: Uint8Array, blocksAt: number): Uint8Array | null {
  if (frame[4] !== PLAIN_DESCRIPTOR) return null;
  const parts: Uint8Array[] = [];
  for (let at = blocksAt; at + 3 <= frame.length; ) {
    const header = littleEndian(frame.subarray(at, at + 3));
    if (((header >> 1) & 3) !== RAW_BLOCK || header >> 3 > MAX_ZSTD_BLOCK_BYTES) break;
    const start = at + 3;
    at = start + (header >> 3);
    parts.push(frame.subarray(start, at));
    if (header & 1) return at === frame.length ? concat(parts) : null;
  }
  return null;
}

/** Checks the size that the frame declares first, because the library would allocate whatever it says. */
export async function decompress(frame: Uint8Array): Promise<Uint8Array> {
  const { sizeAt, sizeBytes } = headerLayout(frame);
  if (sizeBytes === 0 || sizeAt + sizeBytes > frame.length)
    throw malformed('its zstd frame declares no size');
  const size = littleEndian(frame.subarray(sizeAt, sizeAt + sizeBytes));
  if (size > MAX_PIECE_BYTES) throw malformed(`it would unpack to ${size} bytes, and the limit is 2 MiB`);
  const stored = storedContent(frame, sizeAt + sizeBytes);
  if (stored?.length === size) return stored;
  await load();
  try {
    return zstd.decompress(frame);
  } catch {
    throw malformed('its zstd frame does not decompress');
  }
}

/** Splits concatenated frames. Only decrypted parcels need this: in any other, each block is one frame. */
export async function* splitFrames(reader: ChunkReader): AsyncGenerator<Uint8Array> {
  for (let start = await reader.read(5); start.length > 0; start = await reader.read(5)) {
    const { sizeAt, sizeBytes, hasChecksum } = headerLayout(start);
    const parts = [start];
    let length = start.length;
    const take = async (count: number): Promise<Uint8Array> => {
      length += count;
      if (length > MAX_BLOCK_BYTES) throw malformed('its zstd frame is too long');
      const part = await reader.read(count);
      if (part.length < count) throw malformed('its zstd frame is cut short');
      parts.push(part);
      return part;
    };
    await take(sizeAt + sizeBytes - start.length);
    for (let isLast = false; !isLast; ) {
      const header = littleEndian(await take(3));
      isLast = (header & 1) === 1;
      await take(((header >> 1) & 3) === RLE_BLOCK ? 1 : header >> 3);
    }
    if (hasChecksum) await take(4);
    yield concat(parts);
  }
}
