export const MAX_CONTENT_BYTES = 64 * 2 ** 30;
export const MAX_ENTRIES = 1_000_000;
/** The content, with room for every entry's tar header. */
export const MAX_STREAM_BYTES = 68 * 2 ** 30;

export const MIN_PIECE_BYTES = 2 ** 19;
export const MAX_PIECE_BYTES = 2 ** 21;
/** The largest piece, with room for what zstd adds to data that does not compress. */
export const MAX_BLOCK_BYTES = MAX_PIECE_BYTES + 2 ** 14;
export const MAX_DATA_BLOCKS = MAX_STREAM_BYTES / MIN_PIECE_BYTES + 1;
export const MAX_INDEX_BLOCKS = 4096;
export const MAX_MANIFEST_BYTES = 4096;
export const MAX_ALIAS_BYTES = 255;

export const CONTENT_LIMIT_TEXT = 'a transfer holds at most 64 GiB';
export const ENTRY_LIMIT_TEXT = 'a transfer holds at most 1,000,000 entries';
