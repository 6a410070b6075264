import { AldisError } from '../../core/errors.ts';
import { quote } from '../../core/text.ts';

const CHUNK_BYTES = 2 ** 20;

export async function bytesIn(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

/** A browser refuses a file that has changed since it was picked. */
export function chunkOf(file: File, offset: number): Promise<Uint8Array> {
  return bytesIn(file.slice(offset, offset + CHUNK_BYTES)).catch(() => {
    throw new AldisError(
      'io',
      `${quote(file.name)} has changed or gone since it was chosen. Choose it again.`,
    );
  });
}

export async function* chunksOf(
  size: number,
  chunkAt: (offset: number) => Promise<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for (let offset = 0; offset < size; offset += CHUNK_BYTES) yield await chunkAt(offset);
}
