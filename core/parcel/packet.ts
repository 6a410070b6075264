// Encodes and decodes packets: docs/format.md, section 7.

import { fromHex, getUint, idToHex, setUint } from '../bytes.ts';
import { crc32 } from '../crc32.ts';
import { MAX_SOURCE_SYMBOLS, MAX_SYMBOL_ID } from '../raptorq/parameters.ts';
import type { BlockKind } from './block.ts';
import { MAX_BLOCK_BYTES, MAX_MANIFEST_BYTES } from './limits.ts';

export const PACKET_MAGIC = 0xad;
const VERSION = 1;
const KINDS: readonly BlockKind[] = ['manifest', 'data'];
const CHECKSUM_BYTES = 4;

export const PACKET_HEADER_BYTES = 18;
export const PACKET_OVERHEAD = PACKET_HEADER_BYTES + CHECKSUM_BYTES;
export const MAX_PACKET_BYTES = 65_535;

/** Screen, paper, picture and file all use this size, so that their symbols can be decoded together. */
export const SHARED_SYMBOL_SIZE = 64;

export interface Packet {
  kind: BlockKind;
  symbolSize: number;
  /** The first 8 bytes of the block's SHA-256, in hex. */
  blockId: string;
  blockLength: number;
  firstSymbolId: number;
  /** One or more consecutive RaptorQ symbols. */
  symbols: Uint8Array;
}

/** Why bytes are not a usable packet. These are routine for a receiver, so they are results rather than errors. */
export type PacketFault = 'foreign' | 'damaged' | 'newer-version' | 'over-limit';

export function encodePacket(packet: Packet): Uint8Array {
  const bytes = new Uint8Array(PACKET_OVERHEAD + packet.symbols.length);
  bytes.set(packet.symbols, PACKET_HEADER_BYTES);
  finishPacket(bytes, { ...packet, blockId: fromHex(packet.blockId) });
  return bytes;
}

/** A view of the symbols in an encoded packet. */
export function symbolsIn(packet: Uint8Array): Uint8Array {
  return packet.subarray(PACKET_HEADER_BYTES, -CHECKSUM_BYTES);
}

/** Writes the header and checksum around symbols that are already in place. */
export function finishPacket(
  bytes: Uint8Array,
  header: Omit<Packet, 'symbols' | 'blockId'> & { blockId: Uint8Array },
): void {
  bytes[0] = PACKET_MAGIC;
  bytes[1] = (VERSION << 4) | KINDS.indexOf(header.kind);
  setUint(bytes, 2, 2, header.symbolSize);
  bytes.set(header.blockId, 4);
  setUint(bytes, 12, 3, header.blockLength);
  setUint(bytes, 15, 3, header.firstSymbolId);
  setUint(bytes, bytes.length - CHECKSUM_BYTES, CHECKSUM_BYTES, checksumOf(bytes));
}

function checksumOf(packet: Uint8Array): number {
  return crc32(packet.subarray(0, -CHECKSUM_BYTES));
}

/** The packet, whose `symbols` is a view into `bytes`, or why there is none. */
export function decodePacket(bytes: Uint8Array): Packet | PacketFault {
  if (bytes[0] !== PACKET_MAGIC || bytes.length <= PACKET_OVERHEAD) return 'foreign';
  if (getUint(bytes, bytes.length - CHECKSUM_BYTES, CHECKSUM_BYTES) !== checksumOf(bytes)) return 'damaged';
  return decodeCheckedPacket(bytes);
}

/** Skips the checksum. Only for bytes that have passed it, and have stayed in memory since. */
export function decodeCheckedPacket(bytes: Uint8Array): Packet | PacketFault {
  const kind = KINDS[bytes[1] & 15];
  if (bytes[1] >> 4 !== VERSION || !kind) return 'newer-version';

  const symbolSize = getUint(bytes, 2, 2);
  const blockLength = getUint(bytes, 12, 3);
  const firstSymbolId = getUint(bytes, 15, 3);
  const symbols = symbolsIn(bytes);
  const count = symbols.length / symbolSize;
  if (!Number.isInteger(count) || blockLength === 0 || firstSymbolId + count - 1 > MAX_SYMBOL_ID)
    return 'damaged';
  const longest = Math.min(
    kind === 'manifest' ? MAX_MANIFEST_BYTES : MAX_BLOCK_BYTES,
    symbolSize * MAX_SOURCE_SYMBOLS,
  );
  if (blockLength > longest || bytes.length > MAX_PACKET_BYTES) return 'over-limit';
  const blockId = idToHex(bytes, 4);
  return { kind, symbolSize, blockId, blockLength, firstSymbolId, symbols };
}

/** Reads only the kind field, without validating the packet. */
export function hasManifestKind(bytes: Uint8Array): boolean {
  return KINDS[bytes[1] & 15] === 'manifest';
}

/** How many shared-size symbols a packet of at most `bytes` holds. */
export function symbolsThatFit(bytes: number): number {
  return Math.floor((bytes - PACKET_OVERHEAD) / SHARED_SYMBOL_SIZE);
}

export function symbolCount(blockLength: number, symbolSize = SHARED_SYMBOL_SIZE): number {
  return Math.ceil(blockLength / symbolSize);
}
