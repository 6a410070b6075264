import { sha256 as portable } from '@noble/hashes/sha2.js';

export const HASH_BYTES = 32;

export interface Hasher {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

let provider: () => Hasher = () => portable.create();

/** Lets a host supply its native SHA-256, which is about ten times faster than JavaScript's. */
export function provideSha256(create: () => Hasher): void {
  provider = create;
}

export function createSha256(): Hasher {
  return provider();
}

export function sha256(...parts: Uint8Array[]): Uint8Array {
  const hasher = provider();
  for (const part of parts) hasher.update(part);
  return Uint8Array.from(hasher.digest());
}
