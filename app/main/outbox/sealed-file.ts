// Scratch space for what is about to be sent, and may be a secret. Its key is in memory only, so whatever a
// crash leaves on the disk is noise. Parcels carry their own hashes, so it needs no authentication.
import { createCipheriv, randomBytes } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { concat, uint } from '../../../core/bytes.ts';
import { readRange, withFile } from '../disk.ts';

export interface SealedFile {
  path: string;
  /** Null where the content is encrypted already. */
  key: Uint8Array | null;
}

/** What one `append` wrote. */
export interface Extent {
  offset: number;
  length: number;
}

export function freshKey(): Uint8Array {
  return new Uint8Array(randomBytes(32));
}

/** Each extent has its own stretch of the counter, so it is read only as a whole. */
function scrambled(key: Uint8Array | null, offset: number, bytes: Uint8Array): Uint8Array {
  return key
    ? createCipheriv('aes-256-ctr', key, concat([uint(offset, 8), uint(0, 8)])).update(bytes)
    : bytes;
}

export class SealedWriter {
  readonly file: SealedFile;
  private size = 0;

  constructor(file: SealedFile) {
    this.file = file;
  }

  append(bytes: Uint8Array): Extent {
    const extent = { offset: this.size, length: bytes.length };
    appendFileSync(this.file.path, scrambled(this.file.key, extent.offset, bytes), { mode: 0o600 });
    this.size += bytes.length;
    return extent;
  }
}

export function readExtent({ path, key }: SealedFile, { offset, length }: Extent): Uint8Array {
  const bytes = scrambled(
    key,
    offset,
    withFile(path, 'r', (file) => readRange(file, offset, length)),
  );
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}
