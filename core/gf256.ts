// GF(256) modulo x^8 + x^4 + x^3 + x^2 + 1, the field of both RaptorQ and QR's Reed-Solomon code.

/** Powers of the generator, twice over so that a sum of two logarithms needs no reduction. */
export const EXP = new Uint8Array(510);
export const LOG = new Uint8Array(256);

for (let power = 0, value = 1; power < 255; power++) {
  EXP[power] = EXP[power + 255] = value;
  LOG[value] = power;
  value = (value << 1) ^ (value & 0x80 ? 0x11d : 0);
}

export function multiply(a: number, b: number): number {
  return a === 0 || b === 0 ? 0 : EXP[LOG[a] + LOG[b]];
}

export function invert(a: number): number {
  return EXP[255 - LOG[a]];
}
