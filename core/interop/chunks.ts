// Chunked QR in qr-chunker's layout: magic (2), version (1), session (4), index (2), total (2), data.
// The package publishes neither its magic and version nor its byte order, so a reader infers them.
import { concat, equalBytes, toHex } from '../bytes.ts';
import { AldisError } from '../errors.ts';

export const CHUNK_HEADER_BYTES = 11;
const MAX_CHUNKS = 0xffff;
/** An incomplete set that claims more chunks than this is probably unrelated codes with a common prefix. */
const MAX_LIKELY_TOTAL = 2000;

export interface ChunkDialect {
  /** Two bytes, in hex. */
  magic: string;
  version: number;
  byteOrder: 'big' | 'little';
  firstIndex: 0 | 1;
}

/** These values are guesses, since qr-chunker does not publish its own. */
export const DEFAULT_DIALECT: ChunkDialect = { magic: '5143', version: 1, byteOrder: 'big', firstIndex: 0 };

export function encodeChunks(
  data: Uint8Array,
  chunkBytes: number,
  session: number,
  dialect: ChunkDialect = DEFAULT_DIALECT,
): Uint8Array[] {
  const total = Math.max(1, Math.ceil(data.length / chunkBytes));
  if (total > MAX_CHUNKS)
    throw new AldisError(
      'limit',
      `This needs ${total} chunks, and the chunk total holds at most ${MAX_CHUNKS}.`,
    );
  const isLittle = dialect.byteOrder === 'little';
  return Array.from({ length: total }, (_, i) => {
    const header = new DataView(new ArrayBuffer(CHUNK_HEADER_BYTES));
    header.setUint16(0, Number.parseInt(dialect.magic, 16));
    header.setUint8(2, dialect.version);
    header.setUint32(3, session, isLittle);
    header.setUint16(7, i + dialect.firstIndex, isLittle);
    header.setUint16(9, total, isLittle);
    return concat([new Uint8Array(header.buffer), data.subarray(i * chunkBytes, (i + 1) * chunkBytes)]);
  });
}

export interface ChunkSet {
  /** The session id's four bytes in hex, in the order that the codes hold them. */
  session: string;
  dialect: ChunkDialect;
  total: number;
  held: number;
  /** Null until every chunk has been read. The format has no checksum, so the data cannot be verified. */
  data: Uint8Array | null;
}

function readAs(codes: readonly Uint8Array[], byteOrder: ChunkDialect['byteOrder']): ChunkSet | null {
  const field = (code: Uint8Array, at: number): number =>
    new DataView(code.buffer, code.byteOffset).getUint16(at, byteOrder === 'little');
  const [first] = codes;
  const total = field(first, 9);
  const byIndex = new Map<number, Uint8Array>();
  for (const code of codes) {
    const index = field(code, 7);
    if (index > total || !equalBytes(byIndex.get(index) ?? code, code)) return null;
    byIndex.set(index, code);
  }
  if (total === 0 || (byIndex.has(0) && byIndex.has(total))) return null;
  const ordered = [...byIndex].sort(([a], [b]) => a - b).map(([, code]) => code.subarray(CHUNK_HEADER_BYTES));
  const dialect: ChunkDialect = {
    magic: toHex(first.subarray(0, 2)),
    version: first[2],
    byteOrder,
    firstIndex: byIndex.has(total) ? 1 : 0,
  };
  return {
    session: toHex(first.subarray(3, 7)),
    dialect,
    total,
    held: byIndex.size,
    data: byIndex.size === total ? concat(ordered) : null,
  };
}

/** Groups codes into sets of chunks. The dialect is certain for a complete set, and a guess for any other. */
export function findChunkSets(codes: readonly Uint8Array[]): ChunkSet[] {
  const groups = new Map<string, Uint8Array[]>();
  for (const code of codes.filter(({ length }) => length >= CHUNK_HEADER_BYTES)) {
    const key = toHex(code.subarray(0, 7)) + toHex(code.subarray(9, 11));
    const group = groups.get(key) ?? [];
    groups.set(key, group);
    group.push(code);
  }
  return [...groups.values()].flatMap((group) => {
    const readings = (['big', 'little'] as const)
      .flatMap((byteOrder) => readAs(group, byteOrder) ?? [])
      .sort((a, b) => a.total - b.total);
    return (
      readings.find(({ data }) => data) ??
      readings.find(({ total, held }) => held > 1 && total <= MAX_LIKELY_TOTAL) ??
      []
    );
  });
}
