// From how light each module looks to the bytes that a code holds.
import levels from 'qrcode/lib/core/error-correction-level.js';
import formatInfo from 'qrcode/lib/core/format-info.js';
import { concat } from '../bytes.ts';
import { type Modules, placeCodewords } from './draw.ts';
import { correct, syndromesOf } from './reed-solomon.ts';
import { readSegments } from './segments.ts';
import { type Level, type Template, templateOf, versionOf } from './template.ts';

/** How much of a block's parity to spend on erasures, in the order tried. */
const ERASURE_SHARES = [0.27, 0.47, 0.6];

const FORMATS = (['L', 'M', 'Q', 'H'] as Level[]).flatMap((level) =>
  Array.from({ length: 8 }, (_, mask) => ({
    level,
    mask,
    bits: formatInfo.getEncodedBits(levels[level], mask),
  })),
);

export interface Decoded {
  bytes: Uint8Array;
  /** The code as it was drawn. */
  modules: Modules;
}

/** The format that agrees best with both copies of the format bits. */
function likeliestTemplate(soft: Float32Array, size: number): Template {
  const at = (row: number, column: number): number => soft[row * size + column];
  const evidence = Array.from({ length: 15 }, (_, i) => {
    const inColumn = at(i < 6 ? i : i < 8 ? i + 1 : size - 15 + i, 8);
    return inColumn + at(8, i < 8 ? size - 1 - i : i === 8 ? 7 : 14 - i);
  });
  const scores = FORMATS.map(({ bits }) =>
    evidence.reduce((total, value, i) => total + ((bits >> i) & 1 ? -value : value), 0),
  );
  const { level, mask } = FORMATS[scores.indexOf(Math.max(...scores))] ?? FORMATS[0];
  return templateOf({ version: versionOf(size), level, mask });
}

/** A block's positions, from the one whose least certain module is the least certain of all. */
function byDoubt(soft: Float32Array, modules: Uint16Array): number[] {
  // Each key packs a certainty above a position, so that a plain numeric sort orders them.
  const keys = new Uint32Array(modules.length / 8);
  for (let i = 0; i < keys.length; i++) {
    let certainty = 15;
    for (let bit = 8 * i; bit < 8 * i + 8; bit++)
      certainty = Math.min(certainty, Math.abs(soft[modules[bit]]));
    keys[i] = ((certainty * 65_536) << 8) | i;
  }
  return Array.from(keys.sort().subarray(0, 32), (key) => key & 255);
}

/** `soft` has a value for each module, row by row: above zero for light, and further from zero when surer. */
export function decodeSoft(soft: Float32Array, size: number): Decoded | null {
  const template = likeliestTemplate(soft, size);
  const { blank, bitModules, blockDataLengths, parityLength } = template;
  const signs = new Uint32Array(soft.buffer, soft.byteOffset, soft.length);
  const codewords = new Uint8Array(bitModules.length / 8);
  const data: Uint8Array[] = [];
  let start = 0;
  for (const dataLength of blockDataLengths) {
    const end = start + dataLength + parityLength;
    for (let i = start; i < end; i++) {
      let byte = 0;
      for (let bit = 8 * i; bit < 8 * i + 8; bit++)
        byte = (byte << 1) | ((signs[bitModules[bit]] >>> 31) ^ blank[bitModules[bit]]);
      codewords[i] = byte;
    }
    const block = codewords.subarray(start, end);
    const syndromes = syndromesOf(block, parityLength);
    if (syndromes && !correct(block, syndromes)) {
      const doubtful = byDoubt(soft, bitModules.subarray(8 * start, 8 * end));
      if (
        !ERASURE_SHARES.some((share) =>
          correct(block, syndromes, doubtful.slice(0, Math.round(share * parityLength))),
        )
      )
        return null;
    }
    data.push(block.subarray(0, dataLength));
    start = end;
  }
  const bytes = readSegments(concat(data), template.version);
  return bytes && { bytes, modules: placeCodewords(template, codewords) };
}
