import portable from 'crc-32';

let provider = (bytes: Uint8Array): number => portable.buf(bytes) >>> 0;

/** Lets a host supply a faster, native CRC-32. Every packet is checksummed, so the speed matters. */
export function provideCrc32(native: (bytes: Uint8Array) => number): void {
  provider = native;
}

/** The CRC-32 of zlib and PNG. */
export function crc32(bytes: Uint8Array): number {
  return provider(bytes);
}
