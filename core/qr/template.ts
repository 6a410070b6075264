// Everything about a QR code that does not depend on its data (ISO/IEC 18004), worked out once.
import type { QRCodeMaskPattern } from 'qrcode';
import tables from 'qrcode/lib/core/error-correction-code.js';
import levels from 'qrcode/lib/core/error-correction-level.js';
import masks from 'qrcode/lib/core/mask-pattern.js';
import QRCode from 'qrcode/lib/core/qrcode.js';
import utils from 'qrcode/lib/core/utils.js';

export type CorrectionLevel = 'L' | 'M' | 'Q' | 'H';

export const MAX_VERSION = 40;

interface CodeFormat {
  version: number;
  level: CorrectionLevel;
  mask: number;
}

export interface CodeTemplate extends CodeFormat {
  /** Modules along one side. */
  size: number;
  /** The code whose codewords are all zero: function patterns, and the mask elsewhere. 1 is dark. */
  blank: Uint8Array;
  isFixed: Uint8Array;
  /** The data codewords in each Reed-Solomon block, and the parity codewords that follow in each. */
  blockDataLengths: number[];
  parityLength: number;
  /** The module of each bit, block after block with each block's parity behind its data. */
  bitModules: Uint16Array;
}

export function versionOfSize(size: number): number {
  return (size - 17) / 4;
}

export function dataCodewords(version: number, level: CorrectionLevel): number {
  return utils.getSymbolTotalCodewords(version) - tables.getTotalCodewordsCount(version, levels[level]);
}

/** The most bytes that one code holds in byte mode. */
export function byteCapacity(version: number, level: CorrectionLevel): number {
  return dataCodewords(version, level) - (version < 10 ? 2 : 3);
}

/** The smallest version that holds this many bytes, or null. */
export function versionFor(bytes: number, level: CorrectionLevel): number | null {
  for (let version = 1; version <= MAX_VERSION; version++)
    if (byteCapacity(version, level) >= bytes) return version;
  return null;
}

const templates = new Map<string, CodeTemplate>();

export function templateOf({ version, level, mask }: CodeFormat): CodeTemplate {
  const key = `${version}${level}${mask}`;
  const template = templates.get(key) ?? buildTemplate({ version, level, mask });
  templates.set(key, template);
  return template;
}

function buildTemplate(format: CodeFormat): CodeTemplate {
  const { version, level, mask } = format;
  const { modules } = QRCode.create('0', {
    version,
    errorCorrectionLevel: level,
    maskPattern: mask as QRCodeMaskPattern,
  });
  const { size, data: blank, reservedBit: isFixed } = modules;
  for (let i = 0; i < blank.length; i++) if (!isFixed[i]) blank[i] = 0;
  masks.applyMask(mask, modules);

  const blocks = tables.getBlocksCount(version, levels[level]);
  const parityLength = tables.getTotalCodewordsCount(version, levels[level]) / blocks;
  const dataLength = dataCodewords(version, level);
  const blockDataLengths = Array.from({ length: blocks }, (_, block) =>
    Math.floor((dataLength + block) / blocks),
  );
  const path = placementPath(size, isFixed);
  const order = interleaving(blockDataLengths, parityLength);
  const bitModules = new Uint16Array(8 * order.length);
  order.forEach((codeword, placed) => {
    bitModules.set(path.slice(8 * placed, 8 * placed + 8), 8 * codeword);
  });
  return { ...format, size, blank, isFixed, blockDataLengths, parityLength, bitModules };
}

/** Data runs up and down in columns two modules wide, from the right, around the function patterns. */
function placementPath(size: number, isFixed: Uint8Array): number[] {
  const path: number[] = [];
  const TIMING_COLUMN = 6;
  for (let pair = 0; pair < (size - 1) / 2; pair++) {
    const nominal = size - 1 - 2 * pair;
    const right = nominal <= TIMING_COLUMN ? nominal - 1 : nominal;
    for (let step = 0; step < size; step++) {
      const start = (pair % 2 === 0 ? size - 1 - step : step) * size + right;
      for (const module of [start, start - 1]) if (!isFixed[module]) path.push(module);
    }
  }
  return path;
}

/** The codewords in the order they are placed, each given by its position in block order. */
function interleaving(dataLengths: number[], parityLength: number): number[] {
  const starts = [0];
  for (const length of dataLengths) starts.push(starts[starts.length - 1] + length + parityLength);
  const order: number[] = [];
  for (let i = 0; i < Math.max(...dataLengths); i++) {
    for (const [block, length] of dataLengths.entries()) if (i < length) order.push(starts[block] + i);
  }
  for (let i = 0; i < parityLength; i++) {
    for (const [block, length] of dataLengths.entries()) order.push(starts[block] + length + i);
  }
  return order;
}
