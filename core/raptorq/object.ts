// How an object is cut into source blocks and sub-blocks (RFC 6330, sections 3.3 and 4.4.1.2).
import { AldisError } from '../errors.ts';
import { MAX_SOURCE_SYMBOLS } from './parameters.ts';

/** The object transmission information: F, T, Z, N and Al. */
export interface Oti {
  transferLength: number;
  symbolSize: number;
  sourceBlocks: number;
  subBlocks: number;
  alignment: number;
}

const MAX_SOURCE_BLOCKS = 255;

/** Throws unless the five numbers describe an object that RFC 6330 can carry. */
export function checkOti(oti: Oti): Oti {
  const { transferLength, symbolSize, sourceBlocks, subBlocks, alignment } = oti;
  const refuse = (reason: string): never => {
    throw new AldisError('malformed', `The RaptorQ parameters are not valid: ${reason}.`);
  };
  const within = (name: string, value: number, low: number, high: number): void => {
    if (!Number.isInteger(value) || value < low || value > high)
      refuse(`${name} is ${value}, not ${low} to ${high}`);
  };
  within('the alignment Al', alignment, 1, 255);
  within('the symbol size T', symbolSize, 1, 65_535);
  if (symbolSize % alignment !== 0) {
    refuse(`the symbol size T (${symbolSize}) is not a multiple of the alignment Al (${alignment})`);
  }
  within('the transfer length F', transferLength, 1, MAX_SOURCE_BLOCKS * MAX_SOURCE_SYMBOLS * symbolSize);
  const symbols = Math.ceil(transferLength / symbolSize);
  const fewestBlocks = Math.ceil(symbols / MAX_SOURCE_SYMBOLS);
  within('the block count Z', sourceBlocks, fewestBlocks, Math.min(symbols, MAX_SOURCE_BLOCKS));
  within('the sub-block count N', subBlocks, 1, symbolSize / alignment);
  return oti;
}

/** The RFC's Partition: divides `total` into `parts` as evenly as possible, larger parts first. */
function partition(total: number, parts: number): number[] {
  return Array.from({ length: parts }, (_, i) => Math.floor(total / parts) + (i < total % parts ? 1 : 0));
}

export interface SourceBlock {
  number: number;
  /** Where the block's bytes lie in the object. The last block's padding is not counted. */
  offset: number;
  length: number;
  symbols: number;
}

export function sourceBlocksOf({ transferLength, symbolSize, sourceBlocks }: Oti): SourceBlock[] {
  let offset = 0;
  return partition(Math.ceil(transferLength / symbolSize), sourceBlocks).map((symbols, number) => {
    const block = {
      number,
      offset,
      length: Math.min(symbols * symbolSize, transferLength - offset),
      symbols,
    };
    offset += block.length;
    return block;
  });
}

/** Calls `visit` for each sub-symbol, with its place in the block's bytes and in its joined symbols. */
export function forEachSubSymbol(
  { symbolSize, subBlocks, alignment }: Oti,
  symbols: number,
  visit: (inBlock: number, inSymbols: number, width: number) => void,
): void {
  let column = 0;
  for (const units of partition(symbolSize / alignment, subBlocks)) {
    const width = units * alignment;
    for (let m = 0; m < symbols; m++) visit(column * symbols + m * width, m * symbolSize + column, width);
    column += width;
  }
}

/** A source block's bytes as its joined source symbols. */
export function toSymbols(oti: Oti, block: SourceBlock, bytes: Uint8Array): Uint8Array {
  const symbols = new Uint8Array(block.symbols * oti.symbolSize);
  forEachSubSymbol(oti, block.symbols, (from, to, width) =>
    symbols.set(bytes.subarray(from, from + width), to),
  );
  return symbols;
}

export function fromSymbols(oti: Oti, block: SourceBlock, symbols: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(symbols.length);
  forEachSubSymbol(oti, block.symbols, (to, from, width) =>
    bytes.set(symbols.subarray(from, from + width), to),
  );
  return bytes.subarray(0, block.length);
}
