// Rough running times on a slow laptop. These estimates only decide whether a task is worth a thread of its own.
import type { Manifest } from '../parcel/manifest.ts';
import { symbolCount } from '../parcel/packet.ts';
import { compressionLevel } from '../parcel/zstd.ts';

const MS_PER_SYMBOL = 0.003;
const BYTES_PER_MS = 100_000;
const MS_PER_ENTRY = 0.5;

export function estimateCodingMs(bytes: number, symbolSize?: number): number {
  return MS_PER_SYMBOL * symbolCount(bytes, symbolSize) + bytes / BYTES_PER_MS;
}

export function estimatePackingMs(bytes: number): number {
  return (bytes / BYTES_PER_MS) * compressionLevel(bytes);
}

/** Undefined for an encrypted parcel, because trying a passphrase may take a second and 256 MiB. */
export function estimateOpeningMs({ encrypted, streamSize, entryCount }: Manifest): number | undefined {
  return encrypted ? undefined : streamSize / BYTES_PER_MS + MS_PER_ENTRY * entryCount;
}
