// QR's Reed-Solomon code. The libraries have no erasure decoding, and are too slow for a screen of codes.
import { EXP, invert, LOG, multiply } from '../gf256.ts';

/** A correction is refused if random bytes would be accepted with a higher probability than this. */
export const MAX_CHANCE_OF_MISCORRECTION = 1e-7;

/** For each byte, its product with the generator polynomial, in 32 bytes. */
export function generatorProducts(parityLength: number): Uint8Array {
  let generator = [1];
  for (let i = 0; i < parityLength; i++) generator = timesOnePlus(generator, EXP[i]);
  const products = new Uint8Array(256 * 32);
  for (let byte = 0; byte < 256; byte++)
    for (let j = 0; j < parityLength; j++) products[byte * 32 + j] = multiply(byte, generator[j + 1]);
  return products;
}

/** polynomial · (1 + factor · x), lowest power first. */
function timesOnePlus(polynomial: number[], factor: number): number[] {
  return [...polynomial, 0].map((term, i) => term ^ (i > 0 ? multiply(polynomial[i - 1], factor) : 0));
}

/** The polynomial's value at α to the given power. */
function valueAt(polynomial: ArrayLike<number>, power: number): number {
  let value = 0;
  for (let i = polynomial.length - 1; i >= 0; i--)
    value = (value === 0 ? 0 : EXP[LOG[value] + power]) ^ polynomial[i];
  return value;
}

/** A block's syndromes. They equal those of its remainder modulo the generator, which is much shorter. */
export function syndromesOf(remainder: Uint8Array): number[] {
  const syndromes: number[] = new Array(remainder.length).fill(0);
  for (let j = 0; j < remainder.length; j++) {
    const step = remainder.length - 1 - j;
    for (let power = 0, log = LOG[remainder[j]]; remainder[j] !== 0 && power < remainder.length; power++) {
      syndromes[power] ^= EXP[log];
      log += log + step >= 255 ? step - 255 : step;
    }
  }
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

/** Corrects errors and erasures in place. Returns false, and changes nothing, if it cannot. */
export function correctBlock(
  block: Uint8Array,
  syndromes: number[],
  erasures: readonly number[] = [],
): boolean {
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
