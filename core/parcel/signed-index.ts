import { AldisError } from '../errors.ts';
import { type BlockRef, refOf } from './block.ts';
import type { BlockList, Manifest } from './manifest.ts';
import { type IndexRecord, type Piece, readIndex } from './parcel-index.ts';
import { type AsyncBlockSource, fetchBlockList, fetchVerified } from './unpack.ts';
import { decompress } from './zstd.ts';

/** A parcel's index, read from the blocks that have arrived and checked against the manifest. */
export class SignedIndex {
  readonly blocks: BlockRef[];
  /** What each of `blocks` decompresses to. */
  readonly pieces: Piece[] = [];
  private readonly indexBlocks: BlockRef[];

  private constructor(
    { data, index }: BlockList,
    private readonly source: AsyncBlockSource,
  ) {
    this.blocks = data;
    this.indexBlocks = index;
  }

  static async read(manifest: Manifest, source: AsyncBlockSource): Promise<SignedIndex> {
    if (manifest.indexBlockCount === 0) {
      throw new AldisError(
        'incomplete',
        `${manifest.encrypted ? 'An encrypted transfer' : 'A transfer this small'} has no index, so it opens only when it is whole.`,
      );
    }
    const index = new SignedIndex(await fetchBlockList(manifest, source), source);
    const disagree = (): AldisError =>
      new AldisError('malformed', 'The transfer’s index does not agree with what was signed.');
    let entries = 0;
    let end = 0;
    for await (const record of index.records()) {
      if ('piece' in record) index.pieces.push(record.piece);
      else {
        // Entries may not overlap, or a small parcel could unpack to any size.
        if (record.entry.offset < end) throw disagree();
        end = record.entry.offset + record.entry.size;
        entries++;
      }
      if (entries > manifest.entryCount || index.pieces.length > index.blocks.length) throw disagree();
    }
    const last = index.pieces[index.blocks.length - 1];
    if (!last || last.offset + last.length !== manifest.streamSize || end > manifest.streamSize)
      throw disagree();
    return index;
  }

  records(): AsyncGenerator<IndexRecord> {
    const { indexBlocks, source } = this;
    return readIndex(
      (async function* () {
        for (const ref of indexBlocks) yield fetchVerified(source, ref);
      })(),
    );
  }

  /** Piece `number`, checked against both its block's hash and its own. */
  async piece(number: number): Promise<Uint8Array> {
    const bytes = await decompress(await fetchVerified(this.source, this.blocks[number]));
    if (refOf(bytes).hash !== this.pieces[number].hash || bytes.length !== this.pieces[number].length) {
      throw new AldisError('malformed', 'A part of the transfer does not hold what its index says.');
    }
    return bytes;
  }
}
