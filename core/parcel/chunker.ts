// Content-defined cutting with a gear hash: docs/format.md, section 4.
import { getUint, uint } from '../bytes.ts';
import { sha256 } from '../sha256.ts';
import type { Chunks } from '../streams.ts';
import { MAX_PIECE_BYTES, MIN_PIECE_BYTES } from './limits.ts';

/** The hash shifts by one bit a byte, so it depends on the last 32 bytes only. */
const WINDOW_BYTES = 32;
const ZERO_BITS = 19;

const GEAR = Int32Array.from({ length: 256 }, (_, byte) => getUint(sha256(uint(byte, 1)), 0, 4));

function firstCut(bytes: Uint8Array, length: number): number {
  let hash = 0;
  for (let i = MIN_PIECE_BYTES - WINDOW_BYTES; i < length; i++) {
    hash = ((hash << 1) + GEAR[bytes[i]]) | 0;
    if (hash >>> (32 - ZERO_BITS) === 0 && i + 1 >= MIN_PIECE_BYTES) return i + 1;
  }
  return length;
}

/** Cuts a stream at positions that depend on its content, so that an edit moves only the cuts near it. */
export async function* cutIntoPieces(stream: Chunks): AsyncGenerator<Uint8Array> {
  const buffer = new Uint8Array(MAX_PIECE_BYTES);
  let filled = 0;
  const takePiece = (): Uint8Array => {
    const piece = buffer.slice(0, firstCut(buffer, filled));
    buffer.copyWithin(0, piece.length, filled);
    filled -= piece.length;
    return piece;
  };
  for await (const chunk of stream) {
    for (let at = 0; at < chunk.length; ) {
      const part = chunk.subarray(at, at + buffer.length - filled);
      buffer.set(part, filled);
      filled += part.length;
      at += part.length;
      if (filled === buffer.length) yield takePiece();
    }
  }
  while (filled > 0) yield takePiece();
}
