import QRCode from 'qrcode';
import { EXP, multiply } from '../gf256.ts';
import { byteCapacity, dataCodewords, type Level, templateOf } from './template.ts';

/** A square of modules, row by row. 1 is dark. */
export interface Modules {
  size: number;
  data: Uint8Array;
}

/** Payloads look random, so choosing a mask gains nothing. This one turns padding into blur-proof 3×2 blocks. */
export const FIXED_MASK = 4;

const BYTE_MODE = 4;
const PADDING = [0xec, 0x11];

/** By parity length: for each byte, its product with the generator polynomial, in 32 bytes. */
const generatorProducts = new Map<number, Int32Array>();

function productsFor(parityLength: number): Int32Array {
  const known = generatorProducts.get(parityLength);
  if (known) return known;
  let generator = [1];
  for (let i = 0; i < parityLength; i++) {
    generator = [...generator, 0].map(
      (term, j, terms) => term ^ (j > 0 ? multiply(terms[j - 1], EXP[i]) : 0),
    );
  }
  const products = new Int32Array(256 * 8);
  for (let byte = 0; byte < 256; byte++) {
    for (let j = 0; j < parityLength; j++)
      products[byte * 8 + (j >> 2)] |= multiply(byte, generator[j + 1]) << (8 * (j & 3));
  }
  generatorProducts.set(parityLength, products);
  return products;
}

/** Writes a block's parity behind its data, dividing with a shift register four bytes to the word. */
function appendParity(codewords: Uint8Array, start: number, dataLength: number, parityLength: number): void {
  const products = productsFor(parityLength);
  const register = new Int32Array(9);
  for (let i = start; i < start + dataLength; i++) {
    const row = 8 * ((codewords[i] ^ register[0]) & 255);
    for (let w = 0; w < 8; w++)
      register[w] = ((register[w] >>> 8) | (register[w + 1] << 24)) ^ products[row + w];
  }
  for (let j = 0; j < parityLength; j++)
    codewords[start + dataLength + j] = register[j >> 2] >>> (8 * (j & 3));
}

function byteSegment(payload: Uint8Array, version: number, level: Level): Uint8Array {
  const count = version < 10 ? [payload.length] : [payload.length >> 8, payload.length & 255];
  const data = new Uint8Array(dataCodewords(version, level));
  data.set(count);
  data.set(payload, count.length);
  // The 4-bit mode moves everything after it by half a byte; the terminator is the half left over.
  const end = count.length + payload.length;
  for (let i = end; i >= 0; i--) data[i] = ((i > 0 ? data[i - 1] : BYTE_MODE) << 4) | (data[i] >> 4);
  for (let i = end + 1; i < data.length; i++) data[i] = PADDING[(i - end - 1) % 2];
  return data;
}

/** The same modules as qrcode draws for these bytes, from a template, fast enough to fill a screen. */
export function drawBytes(payload: Uint8Array, version: number, level: Level): Modules {
  if (payload.length > byteCapacity(version, level)) {
    throw new RangeError(`${payload.length} bytes do not fit a version ${version}-${level} code`);
  }
  const { size, blank, bitModules, blockDataLengths, parityLength } = templateOf({
    version,
    level,
    mask: FIXED_MASK,
  });
  const segment = byteSegment(payload, version, level);
  const codewords = new Uint8Array(bitModules.length / 8);
  let from = 0;
  let to = 0;
  for (const length of blockDataLengths) {
    codewords.set(segment.subarray(from, from + length), to);
    appendParity(codewords, to, length, parityLength);
    from += length;
    to += length + parityLength;
  }
  const data = blank.slice();
  for (let bit = 0; bit < bitModules.length; bit++)
    data[bitModules[bit]] ^= (codewords[bit >> 3] >> (~bit & 7)) & 1;
  return { size, data };
}

/** Text of digits, capitals and ` $%*+-./:`, in alphanumeric mode. */
export function drawText(text: string, level: Level, version?: number): Modules {
  return QRCode.create([{ data: text, mode: 'alphanumeric' }], { errorCorrectionLevel: level, version })
    .modules;
}
