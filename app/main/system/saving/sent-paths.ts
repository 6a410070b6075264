import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { isRealFolder } from '../disk/files.ts';

const HASH_BYTES = 6;

function hashOf(path: string): number {
  return createHash('sha256').update(path).digest().readUIntBE(0, HASH_BYTES);
}

/** The paths below one folder that a signer has sent. They are kept as sorted hashes, since there may be a million. */
export class SentPaths {
  private readonly hashes: Float64Array;

  private constructor(hashes: Iterable<number>) {
    this.hashes = Float64Array.from(hashes)
      .sort()
      .filter((hash, i, all) => hash !== all[i - 1]);
  }

  /** The paths that are in the folder now, together with those in `earlier`. */
  static under(folder: string, earlier: SentPaths | null): SentPaths {
    const hashes = [...(earlier?.hashes ?? [])];
    const visit = (inner: string): void => {
      for (const entry of readdirSync(join(folder, inner), { withFileTypes: true })) {
        const path = `${inner}/${entry.name}`;
        hashes.push(hashOf(path));
        if (entry.isDirectory()) visit(path);
      }
    };
    if (isRealFolder(folder)) visit('');
    return new SentPaths(hashes);
  }

  static decode(bytes: Buffer): SentPaths {
    const length = Math.floor(bytes.length / HASH_BYTES);
    return new SentPaths(Array.from({ length }, (_, i) => bytes.readUIntBE(i * HASH_BYTES, HASH_BYTES)));
  }

  encode(): Buffer {
    const bytes = Buffer.alloc(HASH_BYTES * this.hashes.length);
    for (const [i, hash] of this.hashes.entries()) bytes.writeUIntBE(hash, i * HASH_BYTES, HASH_BYTES);
    return bytes;
  }

  /** `path` starts with a slash. */
  has(path: string): boolean {
    const hash = hashOf(path);
    let [low, high] = [0, this.hashes.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.hashes[middle] < hash) low = middle + 1;
      else high = middle;
    }
    return this.hashes[low] === hash;
  }
}
