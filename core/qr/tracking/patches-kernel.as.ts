// AssemblyScript: compares and mixes two planes of soft values, patch by patch. patches.ts is the caller.

const MAX_MODULES = 177 * 177 + 32;

export const FIRST = memory.data(MAX_MODULES, 16);
export const SECOND = memory.data(MAX_MODULES, 16);
/** Three floats for each patch: the results of `compare`, or the weights for `mix`. */
export const NUMBERS = memory.data(16 * 16 * 12, 16);

/** A mask of the first `count` lanes. */
function leading(count: i32): v128 {
  return i8x16.gt_s(
    i8x16.splat(i8(min(count, 16))),
    i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15),
  );
}

function dot(a: v128, b: v128): v128 {
  return i32x4.add(
    i32x4.dot_i16x8_s(i16x8.extend_low_i8x16_s(a), i16x8.extend_low_i8x16_s(b)),
    i32x4.dot_i16x8_s(i16x8.extend_high_i8x16_s(a), i16x8.extend_high_i8x16_s(b)),
  );
}

function meanOf(sums: v128, count: i32): f32 {
  const total =
    i32x4.extract_lane(sums, 0) +
    i32x4.extract_lane(sums, 1) +
    i32x4.extract_lane(sums, 2) +
    i32x4.extract_lane(sums, 3);
  return f32(total) / f32(count);
}

/** For each patch: the first plane's mean square, the two planes' mean product, and the second's mean square. */
export function compare(size: i32, patches: i32): void {
  for (let patch = 0; patch < patches * patches; patch++) {
    const top = ((patch / patches) * size) / patches;
    const bottom = ((patch / patches + 1) * size) / patches;
    const left = ((patch % patches) * size) / patches;
    const right = (((patch % patches) + 1) * size) / patches;
    let firsts = i32x4.splat(0);
    let products = firsts;
    let seconds = firsts;
    for (let column = left; column < right; column += 16) {
      const inside = leading(right - column);
      for (let at = top * size + column; at < bottom * size; at += size) {
        const a = v128.and(v128.load(FIRST + at), inside);
        const b = v128.and(v128.load(SECOND + at), inside);
        firsts = i32x4.add(firsts, inline.always(dot(a, a)));
        products = i32x4.add(products, inline.always(dot(a, b)));
        seconds = i32x4.add(seconds, inline.always(dot(b, b)));
      }
    }
    const count = (bottom - top) * (right - left);
    store<f32>(NUMBERS + patch * 12, meanOf(firsts, count));
    store<f32>(NUMBERS + patch * 12, meanOf(products, count), 4);
    store<f32>(NUMBERS + patch * 12, meanOf(seconds, count), 8);
  }
}

/** Weights are in 128ths. */
function weighted(a: v128, b: v128, weightA: v128, weightB: v128): v128 {
  return i16x8.shr_s(
    i16x8.add_sat_s(i16x8.add_sat_s(i16x8.mul(a, weightA), i16x8.mul(b, weightB)), i16x8.splat(64)),
    7,
  );
}

function weightAt(at: usize): v128 {
  return i16x8.splat(i16(nearest(min<f32>(max<f32>(load<f32>(at), -1.99), 1.99) * 128)));
}

/** Replaces the first plane with a weighted sum of both, using each patch's two weights. */
export function mix(size: i32, patches: i32): void {
  for (let patch = 0; patch < patches * patches; patch++) {
    const top = ((patch / patches) * size) / patches;
    const bottom = ((patch / patches + 1) * size) / patches;
    const right = (((patch % patches) + 1) * size) / patches;
    const weightA = weightAt(NUMBERS + patch * 12);
    const weightB = weightAt(NUMBERS + patch * 12 + 4);
    for (let column = ((patch % patches) * size) / patches; column < right; column += 16) {
      const inside = leading(right - column);
      for (let at = top * size + column; at < bottom * size; at += size) {
        const a = v128.load(FIRST + at);
        const b = v128.load(SECOND + at);
        const sum = i8x16.narrow_i16x8_s(
          inline.always(weighted(i16x8.extend_low_i8x16_s(a), i16x8.extend_low_i8x16_s(b), weightA, weightB)),
          inline.always(
            weighted(i16x8.extend_high_i8x16_s(a), i16x8.extend_high_i8x16_s(b), weightA, weightB),
          ),
        );
        v128.store(FIRST + at, v128.bitselect(sum, a, inside));
      }
    }
  }
}
