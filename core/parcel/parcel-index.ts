// Writes and reads the index of a parcel's entries and pieces: docs/format.md, section 6.
import { concat, FieldReader, fromHex, lengthPrefixed, toHex, uint } from '../bytes.ts';
import { HASH_BYTES } from '../sha256.ts';
import type { Chunks } from '../streams.ts';
import type { BlockRef } from './block.ts';
import type { Entry } from './entry.ts';
import { MAX_PIECE_BYTES } from './limits.ts';
import { compress, decompress } from './zstd.ts';

const PIECE_TAG = 0;
const ENTRY_TYPES = [undefined, 'file', 'directory', 'symlink'] as const;
const TIME_BIAS = 2 ** 47;

export interface IndexedEntry extends Entry {
  /** Where the content starts in the tar stream. */
  offset: number;
}

/** What a data block decompresses to. */
export interface Piece extends BlockRef {
  offset: number;
}

export type IndexRecord = { entry: IndexedEntry } | { piece: Piece };

/** Passes each index block to `onBlock` as it fills, so that a million entries need little memory. */
export class IndexWriter {
  private records: Uint8Array[] = [];
  private length = 0;

  constructor(
    private readonly level: number,
    private readonly onBlock: (block: Uint8Array) => unknown,
  ) {}

  addEntry(entry: Entry, offset: number): Promise<void> {
    return this.add([
      uint((ENTRY_TYPES as readonly unknown[]).indexOf(entry.type), 1),
      uint(entry.mode, 2),
      uint(entry.mtime + TIME_BIAS, 6),
      uint(entry.size, 5),
      uint(offset, 5),
      lengthPrefixed(entry.path, 2),
      lengthPrefixed(entry.target, 2),
    ]);
  }

  addPiece(piece: BlockRef): Promise<void> {
    return this.add([uint(PIECE_TAG, 1), uint(piece.length, 3), fromHex(piece.hash)]);
  }

  async flush(): Promise<void> {
    await this.onBlock(await compress(concat(this.records), this.level));
    this.records = [];
    this.length = 0;
  }

  private async add(fields: Uint8Array[]): Promise<void> {
    const record = concat(fields);
    if (this.length + record.length > MAX_PIECE_BYTES) await this.flush();
    this.records.push(record);
    this.length += record.length;
  }
}

export async function* readIndex(blocks: Chunks): AsyncGenerator<IndexRecord> {
  let pieceOffset = 0;
  for await (const block of blocks) {
    const reader = new FieldReader(await decompress(block), 'index');
    while (reader.remaining > 0) {
      const tag = reader.uint(1, 'record type');
      if (tag === PIECE_TAG) {
        const length = reader.uint(3, 'piece length');
        if (length === 0 || length > MAX_PIECE_BYTES) reader.fail(`it names a piece of ${length} bytes`);
        yield { piece: { length, offset: pieceOffset, hash: toHex(reader.bytes(HASH_BYTES, 'piece hash')) } };
        pieceOffset += length;
        continue;
      }
      yield {
        entry: {
          type: ENTRY_TYPES[tag] ?? reader.fail(`it has a record of unknown type ${tag}`),
          mode: reader.uint(2, 'mode'),
          mtime: reader.uint(6, 'time') - TIME_BIAS,
          size: reader.uint(5, 'size'),
          offset: reader.uint(5, 'offset'),
          path: reader.text(2, 'path'),
          target: reader.text(2, 'link target'),
        },
      };
    }
  }
}
