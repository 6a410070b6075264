// Recognises pieces of a parcel in files that the receiver already has.
import { roundUp } from '../bytes.ts';
import type { Chunks } from '../streams.ts';
import { refOf } from './block.ts';
import { cutIntoPieces } from './chunker.ts';
import type { Entry } from './entry.ts';
import type { SignedIndex } from './signed-index.ts';
import { END_OF_ARCHIVE_BYTES, TAR_BLOCK_BYTES, tarHeaderOf } from './tar.ts';

/**
 * Rebuilds the tar stream with the index's headers around the local files' content, cuts it as the sender
 * did, and yields each piece that the index names. Local times and modes therefore make no difference.
 */
export async function* matchingPieces(
  index: SignedIndex,
  localContent: (entry: Entry) => Chunks,
): AsyncGenerator<{ hash: string; bytes: Uint8Array }> {
  async function* stream(): AsyncGenerator<Uint8Array> {
    for await (const record of index.records()) {
      if (!('entry' in record)) continue;
      const { entry } = record;
      yield await tarHeaderOf(entry);
      if (entry.size === 0) continue;
      yield* localContent(entry);
      // Pads by the sender's size even if the local file's differs, so that only the edited part fails to match.
      yield new Uint8Array(roundUp(entry.size, TAR_BLOCK_BYTES) - entry.size);
    }
    yield new Uint8Array(END_OF_ARCHIVE_BYTES);
  }
  const wanted = new Set(index.pieces.map((piece) => piece.hash));
  for await (const bytes of cutIntoPieces(stream())) {
    const { hash } = refOf(bytes);
    if (wanted.delete(hash)) yield { hash, bytes };
  }
}
