// QR's Reed-Solomon code. The libraries have no erasure decoding, and are too slow for a screen of codes.
import { EXP, invert, LOG, multiply } from '../gf256.ts';

/** A correction is refused when random bytes would pass as easily as this, because it might be wrong. */
const MAX_CHANCE_OF_MISCORRECTION = 1e-7;

/** By parity length: for each byte, its product with the generator polynomial, in 32 bytes. */
const generatorProducts = new Map<number, Int32Array>();

function productsFor(parityLength: number): Int32Array {
  const known = generatorProducts.get(parityLength);
  if (known) return known;
  let generator = [1];
  for (let i = 0; i < parityLength; i++) generator = timesOnePlus(generator, EXP[i]);
  const products = new Int32Array(256 * 8);
  for (let byte = 0; byte < 256; byte++) {
    for (let j = 0; j < parityLength; j++)
      products[byte * 8 + (j >> 2)] |= multiply(byte, generator[j + 1]) << (8 * (j & 3));
  }
  generatorProducts.set(parityLength, products);
  return products;
}

/** polynomial · (1 + factor · x), lowest power first. */
function timesOnePlus(polynomial: number[], factor: number): number[] {
  return [...polynomial, 0].map((term, i) => term ^ (i > 0 ? multiply(polynomial[i - 1], factor) : 0));
}

const register = new Int32Array(9);

/** Divides with a shift register, four bytes to the word. */
export function parityOf(data: Uint8Array, parityLength: number): Uint8Array {
  const products = productsFor(parityLength);
  register.fill(0);
  for (let i = 0; i < data.length; i++) {
    const row = 8 * ((data[i] ^ register[0]) & 255);
    for (let w = 0; w < 8; w++)
      register[w] = ((register[w] >>> 8) | (register[w + 1] << 24)) ^ products[row + w];
  }
  const parity = new Uint8Array(parityLength);
  for (let j = 0; j < parityLength; j++) parity[j] = register[j >> 2] >>> (8 * (j & 3));
  return parity;
}

/** The polynomial's value at α to the given power. */
function valueAt(polynomial: ArrayLike<number>, power: number): number {
  let value = 0;
  for (let i = polynomial.length - 1; i >= 0; i--)
    value = (value === 0 ? 0 : EXP[LOG[value] + power]) ^ polynomial[i];
  return value;
}

/** Null when the block is a codeword. They come from the short remainder, which has the same ones. */
export function syndromesOf(block: Uint8Array, parityLength: number): number[] | null {
  const dataLength = block.length - parityLength;
  const remainder = parityOf(block.subarray(0, dataLength), parityLength);
  let any = 0;
  for (let j = 0; j < parityLength; j++) {
    remainder[j] ^= block[dataLength + j];
    any |= remainder[j];
  }
  if (any === 0) return null;
  remainder.reverse();
  const syndromes: number[] = [];
  for (let power = 0; power < parityLength; power++) syndromes.push(valueAt(remainder, power));
  return syndromes;
}

/** Berlekamp and Massey's algorithm, started from the erasures' locator. */
function locatorOf(syndromes: number[], erasureLocator: number[]): number[] {
  const erased = erasureLocator.length - 1;
  const locator = new Uint8Array(syndromes.length + 1);
  locator.set(erasureLocator);
  const previous = locator.slice();
  let degree = erased;
  for (let step = erased; step < syndromes.length; step++) {
    previous.copyWithin(1, 0)[0] = 0;
    let discrepancy = 0;
    for (let i = 0; i <= degree; i++) discrepancy ^= multiply(locator[i], syndromes[step - i]);
    if (discrepancy === 0) continue;
    const grows = 2 * degree <= step + erased;
    const inverse = invert(discrepancy);
    if (grows) degree = step + 1 + erased - degree;
    for (let i = 0; i <= degree; i++) {
      const before = locator[i];
      locator[i] ^= multiply(discrepancy, previous[i]);
      if (grows) previous[i] = multiply(before, inverse);
    }
  }
  return Array.from(locator.subarray(0, degree + 1));
}

function chanceOfMiscorrection(positions: number, errors: number, checks: number): number {
  let chance = 256 ** (errors - checks);
  for (let i = 0; i < errors; i++) chance *= (positions - i) / (i + 1);
  return chance;
}

/** Corrects a block in place, given positions that are likely wrong. Leaves it alone if it cannot. */
export function correct(block: Uint8Array, syndromes: number[], erasures: readonly number[] = []): boolean {
  const last = block.length - 1;
  const locator = locatorOf(
    syndromes,
    erasures.reduce((product, at) => timesOnePlus(product, EXP[last - at]), [1]),
  );
  const errors = locator.length - 1 - erasures.length;
  const checks = syndromes.length - erasures.length;
  if (
    2 * errors > checks ||
    chanceOfMiscorrection(block.length - erasures.length, errors, checks) > MAX_CHANCE_OF_MISCORRECTION
  ) {
    return false;
  }
  const powers: number[] = [];
  for (let power = 0; power <= last && powers.length < locator.length - 1; power++) {
    if (valueAt(locator, 255 - power) === 0) powers.push(power);
  }
  if (powers.length !== locator.length - 1) return false;

  // Forney's formula.
  const evaluator = powers.map((_, k) => {
    let term = 0;
    for (let i = 0; i <= k; i++) term ^= multiply(locator[i], syndromes[k - i]);
    return term;
  });
  const derivative = locator.slice(1).map((term, i) => (i % 2 === 0 ? term : 0));
  for (const power of powers) {
    const quotient = multiply(valueAt(evaluator, 255 - power), invert(valueAt(derivative, 255 - power)));
    block[last - power] ^= multiply(EXP[power], quotient);
  }
  return true;
}
