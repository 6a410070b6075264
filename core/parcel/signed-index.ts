import { AldisError } from '../errors.ts';
import { type BlockRef, refOf } from './block.ts';
import { blockListOf, type Manifest } from './manifest.ts';
import { type IndexRecord, type Piece, readIndex } from './parcel-index.ts';
import { type BlockSource, readVerified } from './unpack.ts';
import { decompress } from './zstd.ts';

/** A parcel's signed index, read from the blocks at hand. */
export class SignedIndex {
  readonly blocks: BlockRef[];
  /** What each of `blocks` decompresses to. */
  readonly pieces: Piece[] = [];
  private readonly indexBlocks: BlockRef[];
  private readonly source: BlockSource;

  private constructor(manifest: Manifest, source: BlockSource) {
    const { data, index } = blockListOf(manifest, (ref) => readVerified(source, ref));
    this.blocks = data;
    this.indexBlocks = index;
    this.source = source;
  }

  static async read(manifest: Manifest, source: BlockSource): Promise<SignedIndex> {
    if (manifest.indexBlockCount === 0) {
      throw new AldisError(
        'incomplete',
        `${manifest.encrypted ? 'An encrypted parcel' : 'A parcel of one block'} has no index, so it opens only when it is whole.`,
      );
    }
    const index = new SignedIndex(manifest, source);
    const disagree = (): AldisError =>
      new AldisError('malformed', 'The parcel’s index does not agree with its manifest.');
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
      (function* () {
        for (const ref of indexBlocks) yield readVerified(source, ref);
      })(),
    );
  }

  /** Piece `number`, checked against both its block's hash and its own. */
  async piece(number: number): Promise<Uint8Array> {
    const bytes = await decompress(readVerified(this.source, this.blocks[number]));
    if (refOf(bytes).hash !== this.pieces[number].hash || bytes.length !== this.pieces[number].length) {
      throw new AldisError('malformed', 'A block does not hold what the parcel’s index says.');
    }
    return bytes;
  }
}
