// AssemblyScript: converts between a code's modules and its Reed-Solomon blocks.
import { SOFT_ONE } from '../soft-scale.as';

const MAX_MODULES = 177 * 177 + 16;
const MAX_CODEWORDS = 3712;

/** A signed byte for each module: SOFT_ONE for light, and its negative for dark. */
export const SOFT = memory.data(MAX_MODULES, 16);
export const MODULES = memory.data(MAX_MODULES, 16);
export const CODEWORDS = memory.data(MAX_CODEWORDS, 16);
/** The codewords as they were read. */
const RECEIVED = memory.data(MAX_CODEWORDS, 16);
/** The shift register of the polynomial division, which holds the last remainder. */
export const REGISTER = memory.data(32, 16);

/** codec.ts copies these two from the template. */
export const BLANK = memory.data(MAX_MODULES, 16);
export const BIT_MODULES = memory.data(MAX_CODEWORDS * 16, 16);
const IS_DATA = memory.data(MAX_MODULES, 16);
const MASK = memory.data(MAX_CODEWORDS, 16);
/** For each byte, its product with the generator polynomial, in 32 bytes. */
export const PRODUCTS = memory.data(256 * 32, 16);

export function moduleOf(bit: i32): usize {
  return load<u16>(BIT_MODULES + bit * 2);
}

export function prepareTemplate(codewords: i32): void {
  memory.fill(IS_DATA, 0, MAX_MODULES);
  for (let bit = 0; bit < codewords * 8; bit++) {
    store<u8>(IS_DATA + moduleOf(bit), 255);
    store<u8>(MASK + (bit >> 3), (load<u8>(MASK + (bit >> 3)) << 1) | load<u8>(BLANK + moduleOf(bit)));
  }
}

/** Leaves in REGISTER the parity of these codewords. */
export function computeParity(start: i32, length: i32): void {
  const zero = i8x16.splat(0);
  let low = zero;
  let high = zero;
  for (let i = start; i < start + length; i++) {
    const row = PRODUCTS + (usize(i8x16.extract_lane_u(low, 0) ^ load<u8>(CODEWORDS + i)) << 5);
    low = v128.xor(
      i8x16.shuffle(low, high, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16),
      v128.load(row),
    );
    high = v128.xor(
      i8x16.shuffle(high, zero, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16),
      v128.load(row, 16),
    );
  }
  v128.store(REGISTER, low);
  v128.store(REGISTER, high, 16);
}

function darkness(bit: i32, weight: u32): u32 {
  return (u32(load<u8>(SOFT + moduleOf(bit))) >> 7) * weight;
}

/** Reads a block from SOFT, leaves its remainder in REGISTER, and says whether it is a codeword. */
export function readBlock(start: i32, dataLength: i32, parityLength: i32): bool {
  for (let i = start; i < start + dataLength + parityLength; i++) {
    const bit = i * 8;
    const high = darkness(bit, 128) | darkness(bit + 1, 64) | darkness(bit + 2, 32) | darkness(bit + 3, 16);
    const low = darkness(bit + 4, 8) | darkness(bit + 5, 4) | darkness(bit + 6, 2) | darkness(bit + 7, 1);
    store<u8>(CODEWORDS + i, (high | low) ^ load<u8>(MASK + i));
  }
  memory.copy(RECEIVED + start, CODEWORDS + start, dataLength + parityLength);
  computeParity(start, dataLength);
  for (let j = 0; j < parityLength; j++)
    store<u8>(REGISTER + j, load<u8>(REGISTER + j) ^ load<u8>(CODEWORDS + start + dataLength + j));
  return !v128.any_true(v128.or(v128.load(REGISTER), v128.load(REGISTER, 16)));
}

/** Replaces SOFT with the noiseless soft values of the corrected code. */
export function remodulate(modules: i32, codewords: i32): void {
  const zero = i8x16.splat(0);
  for (let at = 0; at < modules; at += 16) {
    const isDark = v128.bitselect(
      i8x16.lt_s(v128.load(SOFT + at), zero),
      i8x16.ne(v128.load(BLANK + at), zero),
      v128.load(IS_DATA + at),
    );
    v128.store(SOFT + at, v128.bitselect(i8x16.splat(i8(-SOFT_ONE)), i8x16.splat(i8(SOFT_ONE)), isDark));
  }
  for (let i = 0; i < codewords; i++) {
    for (let flips = u32(load<u8>(CODEWORDS + i) ^ load<u8>(RECEIVED + i)); flips; flips &= flips - 1) {
      const at = SOFT + moduleOf(i * 8 + 7 - ctz(flips));
      store<i8>(at, -load<i8>(at));
    }
  }
}

/** Draws CODEWORDS in MODULES, with 1 for dark. */
export function placeCodewords(modules: i32, codewords: i32): void {
  memory.copy(MODULES, BLANK, modules);
  for (let i = 0; i < codewords; i++) {
    const byte = u32(load<u8>(CODEWORDS + i) ^ load<u8>(MASK + i));
    for (let bit = 0; bit < 8; bit += 2) {
      store<u8>(MODULES + moduleOf(i * 8 + bit), (byte >> (7 - bit)) & 1);
      store<u8>(MODULES + moduleOf(i * 8 + bit + 1), (byte >> (6 - bit)) & 1);
    }
  }
}
