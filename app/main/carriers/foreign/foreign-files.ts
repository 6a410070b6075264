import { closeSync, fstatSync, openSync, readFileSync, statSync } from 'node:fs';
import { AldisError } from '../../../../core/errors.ts';
import { type ByteSource, inMemory } from '../../../../core/interop/fec/object.ts';
import { createSha256 } from '../../../../core/sha256.ts';
import { formatBytes, quote } from '../../../../core/text.ts';
import { fileChunks, readRange, tryTo } from '../../system/disk/files.ts';

/** DOT data and chunks are processed in memory, so their size is limited. */
export const MAX_FOREIGN_BYTES = 160 * 2 ** 20;

export type PathOrBytes = string | Uint8Array;

/** Throws unless the path is a regular file, so other functions call this just for that check. */
export function sizeOf(content: PathOrBytes): number {
  if (typeof content !== 'string') return content.length;
  const stats = tryTo(`read ${quote(content)}`, () => statSync(content));
  if (stats.isFile()) return stats.size;
  throw new AldisError(
    'usage',
    `${quote(content)} is not a file. This format carries one file, and no folders.`,
  );
}

export function bytesOf(content: PathOrBytes): Uint8Array {
  const size = sizeOf(content);
  if (size > MAX_FOREIGN_BYTES)
    throw new AldisError('limit', `It is ${formatBytes(size)}, and the limit for this format is 160 MiB.`);
  return typeof content === 'string' ? readFileSync(content) : content;
}

export function hashOf(content: PathOrBytes): Uint8Array {
  sizeOf(content);
  const hasher = createSha256();
  for (const chunk of typeof content === 'string' ? fileChunks(content) : [content]) hasher.update(chunk);
  return hasher.digest();
}

export async function withByteSource<T>(
  content: PathOrBytes,
  use: (source: ByteSource) => Promise<T>,
): Promise<T> {
  if (typeof content !== 'string') return use(inMemory(content));
  sizeOf(content);
  const file = openSync(content, 'r');
  try {
    return await use({
      length: fstatSync(file).size,
      read: (offset, length) => readRange(file, offset, length),
    });
  } finally {
    closeSync(file);
  }
}

/** Whether the file is not world-readable. Standard input and missing files count as private. */
export function isPrivate(path: string): boolean {
  return path === '-' || ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o004) === 0;
}
