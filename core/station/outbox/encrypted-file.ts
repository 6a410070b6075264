// Encrypted scratch files, for content that is about to be sent and may be secret. The key is only in memory, so a
// file that a crash leaves behind cannot be read. Parcels carry their own hashes, so the files need no authentication.

import { ctr } from '@noble/ciphers/aes.js';
import { randomBytes } from '@noble/hashes/utils.js';
import { concat, uint } from '../../bytes.ts';
import type { Storage } from '../storage.ts';

export interface EncryptedFile {
  path: string;
  /** Null where the content is encrypted already. */
  key: Uint8Array | null;
}

/** What one `append` wrote. */
export interface Extent {
  offset: number;
  length: number;
}

type AesCtr = (key: Uint8Array, counter: Uint8Array, bytes: Uint8Array) => Uint8Array;

let aesCtr: AesCtr = (key, counter, bytes) => ctr(key, counter).encrypt(bytes);

/** Lets a host supply its native AES, which is many times faster than JavaScript's. */
export function provideAesCtr(native: AesCtr): void {
  aesCtr = native;
}

export function freshKey(): Uint8Array {
  return randomBytes(32);
}

/** Encrypts or decrypts one extent. The counter starts from the extent's offset, so an extent can only be read whole. */
function applyKeystream(key: Uint8Array | null, offset: number, bytes: Uint8Array): Uint8Array {
  return key ? aesCtr(key, concat([uint(offset, 8), uint(0, 8)]), bytes) : bytes;
}

export class EncryptedWriter {
  private size = 0;
  private written: Promise<void> = Promise.resolve();

  constructor(
    private readonly storage: Storage,
    readonly file: EncryptedFile,
  ) {}

  /** After one append has failed, all later ones fail, because the file's size is then unknown. */
  async append(bytes: Uint8Array): Promise<Extent> {
    const extent = { offset: this.size, length: bytes.length };
    this.size += bytes.length;
    const encrypted = applyKeystream(this.file.key, extent.offset, bytes);
    this.written = this.written.then(() => this.storage.append(this.file.path, encrypted));
    await this.written;
    return extent;
  }
}

export async function openEncrypted(
  storage: Storage,
  { path, key }: EncryptedFile,
): Promise<(extent: Extent) => Uint8Array> {
  const read = await storage.open(path);
  return ({ offset, length }) => applyKeystream(key, offset, read(offset, length));
}
