// AssemblyScript: runs the operations of program.ts with 128-bit vectors.

const SUM = 0;
const ADD_SCALED = 1;
const SCALE = 2;

/** For each factor, its products with the 16 low nibbles and then with the 16 high nibbles. */
const PRODUCTS = memory.data(256 * 32, 16);

for (let factor = 0; factor < 256; factor++) {
  for (let nibble = 0; nibble < 16; nibble++) {
    store<u8>(PRODUCTS + factor * 32 + nibble, multiply(factor, nibble));
    store<u8>(PRODUCTS + factor * 32 + 16 + nibble, multiply(factor, nibble << 4));
  }
}

function multiply(a: i32, b: i32): i32 {
  let product = 0;
  for (let bit = 7; bit >= 0; bit--) {
    product = (product << 1) ^ (product & 0x80 ? 0x11d : 0) ^ ((b >> bit) & 1 ? a : 0);
  }
  return product;
}

export function freeMemoryStart(): usize {
  return (__heap_base + 63) & ~63;
}

/** Each 64 bytes of the sum stay in registers, so the target is written once however many terms it has. */
function sum(target: usize, terms: usize, termsEnd: usize, slots: usize, stride: usize): void {
  for (let offset: usize = 0; offset < stride; offset += 64) {
    let a = i32x4.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let term = terms; term < termsEnd; term += 4) {
      const source = slots + offset + load<u32>(term) * stride;
      a = v128.xor(a, v128.load(source));
      b = v128.xor(b, v128.load(source, 16));
      c = v128.xor(c, v128.load(source, 32));
      d = v128.xor(d, v128.load(source, 48));
    }
    v128.store(target + offset, a);
    v128.store(target + offset, b, 16);
    v128.store(target + offset, c, 32);
    v128.store(target + offset, d, 48);
  }
}

function addScaled(target: usize, source: usize, factor: u32, stride: usize): void {
  const low = v128.load(PRODUCTS + factor * 32);
  const high = v128.load(PRODUCTS + factor * 32, 16);
  const nibble = i8x16.splat(15);
  for (let offset: usize = 0; offset < stride; offset += 16) {
    const value = v128.load(source + offset);
    const product = v128.xor(
      i8x16.swizzle(low, v128.and(value, nibble)),
      i8x16.swizzle(high, v128.and(i16x8.shr_u(value, 4), nibble)),
    );
    v128.store(target + offset, v128.xor(v128.load(target + offset), product));
  }
}

function hornerStep(accumulator: usize, source: usize, targetA: usize, targetB: usize, stride: usize): void {
  const zero = i8x16.splat(0);
  const reduction = i8x16.splat(0x1d);
  for (let offset: usize = 0; offset < stride; offset += 16) {
    const before = v128.load(accumulator + offset);
    const doubled = v128.xor(i8x16.add(before, before), v128.and(i8x16.lt_s(before, zero), reduction));
    const after = v128.xor(doubled, v128.load(source + offset));
    v128.store(accumulator + offset, after);
    v128.store(targetA + offset, v128.xor(v128.load(targetA + offset), after));
    v128.store(targetB + offset, v128.xor(v128.load(targetB + offset), after));
  }
}

export function run(code: usize, codeEnd: usize, slots: usize, stride: usize): void {
  let at = code;
  while (at < codeEnd) {
    const operation = load<u32>(at);
    const target = slots + load<u32>(at, 4) * stride;
    const operand = load<u32>(at, 8);
    if (operation === SUM) {
      sum(target, at + 12, at + 12 + operand * 4, slots, stride);
      at += 12 + operand * 4;
    } else if (operation === ADD_SCALED) {
      addScaled(target, slots + operand * stride, load<u32>(at, 12), stride);
      at += 16;
    } else if (operation === SCALE) {
      // In this field, x + (f + 1) · x = f · x.
      addScaled(target, target, operand ^ 1, stride);
      at += 12;
    } else {
      const targetA = slots + load<u32>(at, 12) * stride;
      const targetB = slots + load<u32>(at, 16) * stride;
      hornerStep(target, slots + operand * stride, targetA, targetB, stride);
      at += 20;
    }
  }
}
