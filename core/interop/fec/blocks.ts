// Encodes one source block of an RFC 6330 object as packets, and decodes it again.
import { equalBytes } from '../../bytes.ts';
import { AldisError, type CancelSignal } from '../../errors.ts';
import { BlockDecoder } from '../../raptorq/decoder.ts';
import { BlockEncoder } from '../../raptorq/encoder.ts';
import {
  forEachSubSymbol,
  fromSymbols,
  type Oti,
  type SourceBlock,
  toSymbols,
} from '../../raptorq/object.ts';
import { MAX_SYMBOL_ID, parametersFor } from '../../raptorq/parameters.ts';
import type { FecPacket } from './layout.ts';

/** RFC 6330 numbers repair symbols from K. npm `raptorq` numbers the same symbols from K'. */
export type Numbering = 'rfc' | 'npm';

const NUMBERING_NAMES = { rfc: 'RFC 6330’s repair numbering', npm: 'npm raptorq’s repair numbering' };

function repairShift({ symbols }: SourceBlock, numbering: Numbering): number {
  return numbering === 'npm' ? parametersFor(symbols).Kp - symbols : 0;
}

/** The block's source packets, and then `repair` repair packets. */
export function* encodeSourceBlock(
  oti: Oti,
  block: SourceBlock,
  bytes: Uint8Array,
  repair: number,
  numbering: Numbering = 'rfc',
): Generator<FecPacket> {
  const encoder = new BlockEncoder(toSymbols(oti, block, bytes), oti.symbolSize);
  const shift = repairShift(block, numbering);
  for (let id = 0; id < block.symbols + repair; id++) {
    yield {
      block: block.number,
      symbolId: id < block.symbols ? id : id + shift,
      symbol: encoder.symbols(id),
    };
  }
}

export interface DecodedBlock {
  /** The block's data. While symbols are still needed, the gaps are filled with zeros. */
  bytes: Uint8Array;
  symbolsNeeded: number;
  /** The missing ranges, in order, with offsets relative to the block. */
  gaps: { offset: number; length: number }[];
  /** Repair symbols were used and none was left to check the result, so damage or a wrong numbering goes unnoticed. */
  isUnchecked: boolean;
}

type DecodeAttempt = { symbols: Uint8Array; isUnchecked: boolean } | { symbolsNeeded: number } | 'disagrees';

function tryDecode(
  oti: Oti,
  block: SourceBlock,
  sorted: readonly FecPacket[],
  numbering: Numbering,
  signal?: CancelSignal,
): DecodeAttempt {
  const K = block.symbols;
  const shift = repairShift(block, numbering);
  const idOf = ({ symbolId }: FecPacket): number => (symbolId < K ? symbolId : symbolId - shift);
  if (sorted.some(({ symbolId }) => symbolId >= K && symbolId < K + shift)) return 'disagrees';
  const decoder = new BlockDecoder(K * oti.symbolSize, oti.symbolSize);
  const spares: FecPacket[] = [];
  let symbols: Uint8Array | null = null;
  let lastUsed = 0;
  for (const packet of sorted) {
    if (symbols || decoder.add(idOf(packet), packet.symbol) === 0) spares.push(packet);
    else {
      lastUsed = packet.symbolId;
      symbols = decoder.decode(signal);
    }
  }
  if (!symbols) return { symbolsNeeded: decoder.symbolsNeeded };
  const encoder = new BlockEncoder(symbols, oti.symbolSize, signal);
  if (spares.some((packet) => !equalBytes(encoder.symbols(idOf(packet)), packet.symbol))) return 'disagrees';

  return { symbols, isUnchecked: lastUsed >= K && !spares.some(({ symbolId }) => symbolId > lastUsed) };
}

function partialBlock(
  oti: Oti,
  block: SourceBlock,
  packets: readonly FecPacket[],
  symbolsNeeded: number,
): DecodedBlock {
  const symbols = new Uint8Array(block.symbols * oti.symbolSize);
  const held = new Set<number>();
  for (const { symbolId, symbol } of packets.filter((packet) => packet.symbolId < block.symbols)) {
    symbols.set(symbol, symbolId * oti.symbolSize);
    held.add(symbolId);
  }
  const gaps: DecodedBlock['gaps'] = [];
  forEachSubSymbol(oti, block.symbols, (offset, inSymbols, width) => {
    const length = Math.min(width, block.length - offset);
    if (length <= 0 || held.has(Math.floor(inSymbols / oti.symbolSize))) return;
    const last = gaps.at(-1);
    if (last && last.offset + last.length === offset) last.length += length;
    else gaps.push({ offset, length });
  });
  return { bytes: fromSymbols(oti, block, symbols), symbolsNeeded, gaps, isUnchecked: false };
}

/** A lower bound on how many more symbols a block needs. It does not allocate the block. */
export function missingSymbolCount(block: SourceBlock, symbolIds: Iterable<number>): number {
  return Math.max(0, block.symbols - new Set(symbolIds).size);
}

/** Decodes from as few packets as it can and checks the result against the rest. Throws if they disagree. */
export function decodeSourceBlock(
  oti: Oti,
  block: SourceBlock,
  packets: readonly FecPacket[],
  numbering: Numbering = 'rfc',
  signal?: CancelSignal,
): DecodedBlock {
  const sorted = packets
    .filter(({ symbolId }) => symbolId <= MAX_SYMBOL_ID)
    .sort((a, b) => a.symbolId - b.symbolId);
  const result = tryDecode(oti, block, sorted, numbering, signal);
  if (result !== 'disagrees') {
    if ('symbolsNeeded' in result) return partialBlock(oti, block, sorted, result.symbolsNeeded);
    return {
      bytes: fromSymbols(oti, block, result.symbols),
      symbolsNeeded: 0,
      gaps: [],
      isUnchecked: result.isUnchecked,
    };
  }
  const other = numbering === 'rfc' ? 'npm' : 'rfc';
  const otherFits = tryDecode(oti, block, sorted, other, signal) !== 'disagrees';
  const cause = otherFits
    ? `They fit ${NUMBERING_NAMES[other]} (--numbering ${other}).`
    : 'One is probably damaged, or belongs to another object.';
  throw new AldisError(
    'malformed',
    `The packets of block ${block.number} disagree with each other under ${NUMBERING_NAMES[numbering]}. ${cause}`,
  );
}
